"""Interpreter settings for a process that is reportgen's own: the command, or a local worker."""

import atexit
import gc
import os
import sys
from importlib.util import LazyLoader, find_spec, module_from_spec

_USUAL_OBJECTS, _REPORT_OBJECTS = 200_000, 10_000_000  # made between two searches for garbage


def tune_process() -> None:
    # The arrays are small, so BLAS threads only cost time, and would make sums depend on the core count.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    gc.set_threshold(_USUAL_OBJECTS)
    atexit.register(gc.freeze)  # no need to sort out millions of objects just before the process ends
    sys.setswitchinterval(0.001)  # else each short query waits 5 ms for a thread that is importing


def defer_unused_imports() -> None:
    """SciPy imports every public name of NumPy, among them its Fortran compiler and its test tools.

    They take a third of SciPy's import, so they load on first use instead. A process that was not tuned is left alone.
    """
    if gc.get_threshold()[0] not in (_USUAL_OBJECTS, _REPORT_OBJECTS):
        return
    for name in ("f2py", "testing"):
        spec = None if f"numpy.{name}" in sys.modules else find_spec(f"numpy.{name}")
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            module = sys.modules[spec.name] = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(sys.modules["numpy"], name, module)


def before_report() -> None:
    """Page layout makes millions of objects that stay alive until it ends, so garbage is sought between reports.

    A process that was not tuned is left alone.
    """
    if gc.get_threshold()[0] == _REPORT_OBJECTS:
        gc.collect()
    elif gc.get_threshold()[0] == _USUAL_OBJECTS:
        gc.set_threshold(_REPORT_OBJECTS)
