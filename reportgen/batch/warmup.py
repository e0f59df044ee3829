"""Imports the heavy libraries on another core while the database is at work."""

import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from threading import Thread

from reportgen.errors import DataError


def _import(formats: Collection[str]) -> None:
    import_module("scipy.optimize")
    import_module("reportgen.assessment.station")
    if "html" in formats or "pdf" in formats:
        import_module("reportgen.report.pages").compile_templates()
        import_module("reportgen.report.charts.canvas")
    if "pdf" in formats:
        with suppress(DataError):  # the report that needs it says so
            import_module("reportgen.report.pdf").load_engine()


@contextmanager
def warming_up(formats: Collection[str]) -> Iterator[None]:
    thread, interval_s = Thread(target=_import, args=(formats,)), sys.getswitchinterval()
    sys.setswitchinterval(0.0002)  # else each of the database's many short calls waits 5 ms for the interpreter
    thread.start()
    try:
        yield
    finally:
        thread.join()
        sys.setswitchinterval(interval_s)
