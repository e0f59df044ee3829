"""Finds sql/, templates/ and data/, which sit beside the package in a checkout and inside it in a wheel."""

import tomllib
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).parent


def resource(*parts: str) -> Path:
    packaged = _PACKAGE / "_resources"
    return (packaged if packaged.is_dir() else _PACKAGE.parent).joinpath(*parts)


def installed_file(package: str, *parts: str) -> Path:
    """A data file of a dependency, found without the cost of importing it."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"{package} is missing; install reportgen again with pip")
    return Path(spec.origin).parent.joinpath(*parts)


@cache
def shared_columns() -> dict[str, str]:
    """Descriptions of the columns that mean the same in every table, view and JSON object."""
    return tomllib.loads(resource("sql", "columns.toml").read_text(encoding="utf-8"))
