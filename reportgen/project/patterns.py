"""The files that a folder or a pattern stands for."""

import glob
import os
from itertools import takewhile
from pathlib import Path

from reportgen.errors import DataError


def _is_clutter(name: str) -> bool:
    from reportgen.readers.containers import is_clutter  # it needs Polars, which `query` does without

    return is_clutter(name)


def _refuse(error: OSError) -> None:
    """A folder that cannot be read must not pass for an empty one."""
    if not isinstance(error, FileNotFoundError | NotADirectoryError):
        raise DataError(f"{error.filename}: it cannot be opened ({error.strerror}). Check its permissions.") from error


def files_in(folder: Path) -> list[Path]:
    found = []
    for parent, folders, names in os.walk(folder, onerror=_refuse):
        folders[:] = [name for name in folders if not _is_clutter(f"{name}/file") and name != "lost+found"]
        found += [Path(parent, name) for name in names if not _is_clutter(name)]
    return sorted(path for path in found if _may_be_file(path))


def _may_be_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return True  # reading it gives the message


def matching(pattern: str, folder: Path) -> list[Path]:
    """The files that a project file's pattern names; a folder stands for all that it holds."""
    given, names = Path(pattern).expanduser(), []
    try:
        if (folder / given).exists():
            names = [folder / given]
        else:
            names = [folder / name for name in glob.glob(str(given), root_dir=folder, recursive=True)]  # noqa: PTH207
            fixed = folder.joinpath(*takewhile(lambda part: not glob.has_magic(part), given.parent.parts))
            parents = glob.glob(str(given.parent), root_dir=folder, recursive=True)  # noqa: PTH207
            for parent in {fixed, *(folder / name for name in parents)}:
                if parent.is_dir():
                    os.scandir(parent).close()  # glob passes over a folder that it may not read
        files = (file for name in names for file in (files_in(name) if name.is_dir() else [name]))
        return sorted(file for file in files if not _is_clutter(file.name))
    except OSError as error:
        _refuse(error)
        return []
