"""The files that no command may write over."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from pydantic import BaseModel

from reportgen.errors import DataError, UsageError
from reportgen.project.patterns import matching
from reportgen.settings.project import Project, merged


def _paths_in(settings: object) -> Iterator[Path]:
    if isinstance(settings, Path):
        yield from settings.rglob("*") if settings.is_dir() else (settings,)
    elif isinstance(settings, BaseModel):
        for _, value in settings:
            yield from _paths_in(value)


def is_duckdb_file(path: Path) -> bool:
    """Call it while this process has no database open: closing any handle on one would drop its lock."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(12)[8:] == b"DUCK"
    return False


class Protected:
    """`loaded` gives the paths of the loaded files. Like the project's, they are looked up only if need be."""

    def __init__(self, project: Project, loaded: Iterable[str | Path]) -> None:
        self._project, self._loaded = project, loaded

    @cached_property
    def _own(self) -> dict[Path, str]:
        options, path = self._project.options, self._project.path
        own = {options.database: "the database", Path(f"{options.database}.wal"): "the database's log"}
        own |= {options.snapshot: "the database's snapshot"} if options.snapshot else {}
        own |= {path: "the project file"} if path else {}
        return {path.resolve(): role for path, role in own.items()}

    @cached_property
    def _inputs(self) -> dict[Path, str]:
        project, named = self._project, list[Path]()
        for name in ("", *project.stations):
            for keys in (project.keys_for(name), merged(project.keys_for(name), project.flags)):
                with suppress(UsageError, DataError):  # the station's own work says what is wrong
                    settings = project.settings(keys)
                    named += _paths_in(settings)
                    named += (path for pattern in settings.files for path in matching(pattern, project.folder))
        roles = dict.fromkeys((path.resolve() for path in named), "a file that the project names")
        return roles | dict.fromkeys(map(Path, self._loaded), "a loaded file")

    def check(self, path: Path, flag: str) -> None:
        where = path.resolve()
        role = self._own.get(where) or (self._inputs.get(where) if path.is_file() else None)
        if role:
            raise UsageError(f"{path} is {role}, and was not written over. Give {flag} another place.")
