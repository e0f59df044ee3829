"""What the commands print. Results go to standard output; progress, notices and errors to standard error."""

import errno
import os
import sys
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from reportgen.errors import DataError
from reportgen.listener import Listener
from reportgen.wording import counted, printable

if TYPE_CHECKING:
    from rich.progress import Progress


def _tell(text: str) -> None:
    """A log that is full must not stop a run before it has recorded its outcome."""
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def fail(error: object, station_id: str = "") -> None:
    about = f"station {station_id!r}: " if station_id and repr(station_id) not in str(error) else ""
    _tell(printable(f"error: {about}{error}"))


def warn(text: object, station_id: str = "") -> None:
    _tell(printable(f"warning: {station_id}: {text}" if station_id else f"warning: {text}"))


class _Output:
    """A standard output that fails must not stop the work. A pipe to head is no failure."""

    def __init__(self) -> None:
        self._cause: str | None = None

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
            sys.stdout.flush()
        except OSError as error:
            if not isinstance(error, BrokenPipeError):
                self._cause = "it is closed" if error.errno == errno.EBADF else error.strerror
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def check(self) -> None:
        with self.guarded():
            pass
        cause, self._cause = self._cause, None
        if cause:
            raise DataError(f"standard output cannot be written ({cause}). Send it somewhere else.")


output = _Output()


def say(text: object) -> None:
    with output.guarded():
        print(printable(str(text)))


def _width(text: str) -> int:
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text)


class TextTable:
    """Aligned columns that are never cut. The first batch of rows sets the widths, so a long table can stream."""

    def __init__(self, names: Sequence[str], indent: str = "") -> None:
        self._names, self._indent = list(names), indent
        self._widths: list[int] = []
        self._numeric: list[bool] = []

    @staticmethod
    def _cell(value: object) -> str:
        text = "" if value is None else f"{value:.7g}" if isinstance(value, float) and abs(value) < 1e7 else str(value)
        return text if text.isprintable() else printable(text).replace("\n", " ")

    def _line(self, cells: Sequence[str]) -> str:
        pads = (" " * (width - _width(cell)) for cell, width in zip(cells, self._widths, strict=True))
        padded = (
            pad + cell if right else cell + pad for cell, pad, right in zip(cells, pads, self._numeric, strict=True)
        )
        return (self._indent + "  ".join(padded)).rstrip() + "\n"

    def text(self, rows: Sequence[Sequence[object]]) -> str:
        cells, head = [[self._cell(value) for value in row] for row in rows], []
        if not self._widths:
            names = [self._cell(name) for name in self._names]
            self._widths = [max(map(_width, column)) for column in zip(names, *cells, strict=True)]
            self._numeric = [any(isinstance(row[n], int | float) for row in rows) for n in range(len(names))]
            head = [names, ["-" * width for width in self._widths]]
        return "".join(map(self._line, [*head, *cells]))


class Console(Listener):
    """Prints each warning and note once, and shows progress if standard error is a terminal."""

    def __init__(self, quiet: bool = False, verbose: bool = True) -> None:
        """Without `verbose`, notes are only counted."""
        self._quiet, self._verbose = quiet, verbose
        self._notes, self._warnings = set[tuple[str, str]](), set[tuple[str, str]]()
        self._progress: Progress | None = None

    def notice(self, text: str, station_id: str = "") -> None:
        if (station_id, text) not in self._notes and (station_id, text) not in self._warnings:
            self._notes.add((station_id, text))
            if self._verbose and not self._quiet:
                _tell(printable(f"note: {station_id}: {text}" if station_id else f"note: {text}"))

    def warning(self, text: str, station_id: str = "") -> None:
        if (station_id, text) not in self._warnings:
            self._warnings.add((station_id, text))
            warn(text, station_id)

    def count_notes(self) -> None:
        if (notes := self._notes - self._warnings) and not (self._verbose or self._quiet):
            _tell(f"note: {counted(len(notes), 'note')} on what was assumed; --verbose lists them.")

    @contextmanager
    def working(self, text: str, steps: int = 1) -> Iterator[Callable[[], None]]:
        if self._quiet or self._progress or not sys.stderr.isatty():
            yield lambda: None
            return
        from rich import progress
        from rich.console import Console as Terminal

        counter = (progress.BarColumn(), progress.MofNCompleteColumn()) if steps > 1 else ()
        columns = (
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            *counter,
            progress.TimeElapsedColumn(),
        )
        try:
            with progress.Progress(
                *columns, console=Terminal(stderr=True), transient=True, redirect_stdout=False
            ) as shown:
                self._progress, task = shown, shown.add_task(printable(text), total=steps if steps > 1 else None)
                yield lambda: shown.advance(task)
        finally:
            self._progress = None
