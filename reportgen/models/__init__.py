"""The science, as pure functions on NumPy arrays: one module per topic.

The modules load on first use, so `import reportgen.models` costs nothing.
"""

from importlib import import_module
from types import ModuleType

__all__ = [
    "air",
    "consistency",
    "correction",
    "distributions",
    "energy",
    "extremes",
    "faults",
    "finance",
    "long_term",
    "markov",
    "markov_tests",
    "refinement",
    "reliability",
    "rounding",
    "series",
    "shear",
    "storage",
    "synthesis",
    "turbine",
    "turbulence",
    "weather_model",
    "weibull",
]


def __getattr__(name: str) -> ModuleType:
    if name in __all__:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
