"""Turns result objects into JSON, a JSON Schema and flat tables, by reading their annotations.

A field's description is its `Annotated` text or else the shared one in sql/columns.toml. A class that sets TABLE
becomes a table of that name; any other nested class is flattened into its parent's columns.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from datetime import datetime
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, Self, Union, dataclass_transform, get_args, get_origin

from reportgen.resources import shared_columns


@dataclass_transform(frozen_default=True)
class Result:
    TABLE: ClassVar[str] = ""

    def __init_subclass__(cls, table: str = "") -> None:
        cls.TABLE = table
        dataclass(frozen=True, repr=False, eq=False)(cls)

    @classmethod
    def of(cls, row: Mapping[str, Any], **more: Any) -> Self:
        """From the like-named entries of a row."""
        return cls(**{name: more[name] if name in more else row[name] for name in cls.__annotations__})


@dataclass(frozen=True)
class Member:
    name: str
    kind: Any  # without Annotated, None and the tuples around it
    depth: int  # how many tuples are around it
    optional: bool
    description: str


@cache
def members(cls: type) -> tuple[Member, ...]:
    found = []
    for field in fields(cls):
        kind: Any = field.type
        description, depth, optional = "", 0, False
        while origin := get_origin(kind):
            arguments = get_args(kind)
            if origin is dict:
                kind = dict
            elif origin is Annotated:
                kind, description = arguments
            else:
                optional |= origin in (Union, UnionType) and depth == 0
                depth += origin is tuple
                kind = next(argument for argument in arguments if argument is not NoneType)
        description = description or (summary(kind) if is_dataclass(kind) else shared_columns()[field.name])
        found.append(Member(field.name, kind, depth, optional, description))
    return tuple(found)


def summary(cls: object) -> str:
    return " ".join((cls.__doc__ or "").split())


def plain(value: Any) -> Any:
    """JSON-ready values, to 12 digits: more would show the order in which a machine added the numbers."""
    if isinstance(value, float):
        return float(f"{value:.12g}") if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Result):
        return {name: plain(item) for name, item in vars(value).items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return value.isoformat(timespec="seconds") if isinstance(value, datetime) else plain(value.tolist())


_JSON_TYPES = {float: "number", int: "integer", str: "string", bool: "boolean", datetime: "string", dict: "object"}


def json_schema(cls: type) -> dict[str, Any]:
    properties = {}
    for member in members(cls):
        schema = {"type": _JSON_TYPES[member.kind]} if member.kind in _JSON_TYPES else json_schema(member.kind)
        for _ in range(member.depth):
            schema = {"type": "array", "items": schema}
        nullable = {"type": [schema["type"], "null"]} if member.optional else {}
        properties[member.name] = schema | nullable | {"description": member.description}
    return {"type": "object", "properties": properties, "required": list(properties)}


@dataclass(frozen=True)
class Column:
    path: tuple[str, ...]
    member: Member
    description: str

    @property
    def name(self) -> str:
        return "_".join(self.path)


@dataclass(frozen=True)
class TableShape:
    name: str
    description: str
    columns: tuple[Column, ...]
    places: tuple[tuple[str, ...], ...]  # where in the JSON its rows are

    def rows(self, document: dict[str, Any]) -> list[list[Any]]:
        objects = [found for place in self.places for found in _at(document, place)]
        paths = [column.path for column in self.columns]
        return [[found[path[0]] if len(path) == 1 else _dig(found, path) for path in paths] for found in objects]


def _dig(node: Any, path: tuple[str, ...]) -> Any:
    for key in path:
        node = node and node[key]
    return node


def _at(node: Any, place: tuple[str, ...]) -> Iterator[Any]:
    if isinstance(node, list):
        for item in node:
            yield from _at(item, place)
    elif node is not None:
        yield from _at(node[place[0]], place[1:]) if place else (node,)


def _columns(cls: type, path: tuple[str, ...] = (), context: str = "") -> Iterator[Column]:
    for member in members(cls):
        description = f"{context} {member.description}".strip()
        if member.kind in _JSON_TYPES:
            if member.kind is not dict:
                yield Column((*path, member.name), member, description)
        elif not member.kind.TABLE:
            yield from _columns(member.kind, (*path, member.name), member.description)


@cache
def table_shapes(root: type) -> tuple[TableShape, ...]:
    places: dict[Any, list[tuple[str, ...]]] = {}

    def visit(cls: Any, place: tuple[str, ...]) -> None:
        if cls.TABLE:
            places.setdefault(cls, []).append(place)
        for member in members(cls):
            if member.kind not in _JSON_TYPES:
                visit(member.kind, (*place, member.name))

    visit(root, ())
    return tuple(
        TableShape(cls.TABLE, summary(cls), tuple(_columns(cls)), tuple(found)) for cls, found in places.items()
    )
