"""Wind resource assessment, from raw observations to a report.

The public interface is `load`, `assess`, `render`, `query`, `simulate`, the four errors, and `reportgen.models`.
Every other module is internal.
"""

from reportgen import models
from reportgen.api import assess, load, query, render, simulate
from reportgen.errors import DatabaseBusyError, DataError, ReportgenError, UsageError
from reportgen.version import __version__

__all__ = [
    "DataError",
    "DatabaseBusyError",
    "ReportgenError",
    "UsageError",
    "__version__",
    "assess",
    "load",
    "models",
    "query",
    "render",
    "simulate",
]
