"""Frames that are read while they are already in use. Queries leave the interpreter free for the assessment."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from pathlib import Path
from threading import Lock

import polars as pl

from reportgen.store.connecting import translated
from reportgen.store.database import Database


class _Frames(Mapping[str, pl.DataFrame]):
    """Each is read once, by the first thread that wants it. A failure is raised wherever that frame is used."""

    def __init__(self, names: tuple[str, ...], read: Callable[[str], pl.DataFrame]) -> None:
        self._read = read
        self._slots = {name: (Lock(), Future[pl.DataFrame]()) for name in names}

    def settled(self, name: str) -> Future[pl.DataFrame]:
        lock, frame = self._slots[name]
        with lock:
            if not frame.done():
                try:
                    frame.set_result(self._read(name))
                except Exception as error:  # noqa: BLE001
                    frame.set_exception(error)
        return frame

    def is_being_read(self, name: str) -> bool:
        return self._slots[name][0].locked()

    def __getitem__(self, name: str) -> pl.DataFrame:
        return self.settled(name).result()

    def __iter__(self) -> Iterator[str]:
        return iter(self._slots)

    def __len__(self) -> int:
        return len(self._slots)


class ReadingAhead:
    """The database must stay open until `read_all` has returned."""

    def __init__(self, database: Database, path: Path) -> None:
        database.use_one_thread()  # sums are then added in one order, the same on every run
        self._path, self._promised = path, list[_Frames]()

    def frames(self, names: tuple[str, ...], read: Callable[[str], pl.DataFrame]) -> Mapping[str, pl.DataFrame]:
        self._promised.append(_Frames(names, translated(self._path)(read)))
        return self._promised[-1]

    def read_all(self) -> None:
        wanted = [(frames, name) for frames in self._promised for name in frames]
        for frames, name in wanted:
            if not frames.is_being_read(name):
                frames.settled(name)
        for frames, name in wanted:
            frames.settled(name)
