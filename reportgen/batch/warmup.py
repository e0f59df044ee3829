"""Imports the heavy libraries on another core while the database is at work."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from threading import Thread

from reportgen.batch.tuning import defer_unused_imports
from reportgen.errors import DataError


def _import(formats: Collection[str]) -> None:
    defer_unused_imports()
    import_module("reportgen.assessment.station")
    with import_module("reportgen.store.stations").spare_scratch():
        pass
    pages = import_module("reportgen.report.pages")
    if "html" in formats or "pdf" in formats:
        pages.compile_templates()
    if "pdf" in formats:
        with suppress(DataError):  # the report that needs it says so
            import_module("reportgen.report.pdf").load_engine()


@contextmanager
def warming_up(formats: Collection[str]) -> Iterator[None]:
    thread = Thread(target=_import, args=(formats,))
    thread.start()
    try:
        yield
    finally:
        thread.join()
