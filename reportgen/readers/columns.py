"""Decides which columns are read, as what, and at which height."""

import re
from dataclasses import replace

from reportgen.readers.layout import Layout
from reportgen.readers.legends import explained_meaning
from reportgen.readers.names import Meaning, fold, forced_meaning, roles_in
from reportgen.readers.plausibility import sift
from reportgen.readers.table import Table
from reportgen.readers.types import Doubt, Hints, Quantity, UnreadableError
from reportgen.readers.units import fits
from reportgen.wording import listed, nearest

DEFAULT_HEIGHT_M = 10.0
PARENT_QUANTITY = {
    Quantity.SPEED_SD: Quantity.SPEED,
    Quantity.GUST: Quantity.SPEED,
    Quantity.AVAILABILITY: Quantity.SPEED,
    Quantity.DIRECTION_SD: Quantity.DIRECTION,
}


def find_column(table: Table, wanted: str, flag: str) -> str:
    names = table.cells.columns
    for name in (
        *(n for n in names if n == wanted),
        *(n for n in names if fold(n).strip() == fold(wanted).strip()),
    ):
        return name
    if wanted.isdigit() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise UnreadableError(
        f"it has no column {wanted!r} for {flag}.{nearest(wanted, names)} Its columns are "
        f"{listed(map(repr, names), 40)}."
    )


def _forced(table: Table, layout: Layout, name: str, quantity: Quantity) -> Meaning:
    return forced_meaning(name, f"{table.below.get(name, '')} {layout.legend.get(name, '')}".strip(), quantity)


def _named_by_user(
    table: Table, layout: Layout, specs: tuple[str, ...], quantity: Quantity, known: dict[str, Meaning]
) -> dict[str, Meaning]:
    chosen = {}
    for spec in specs:
        match = None if spec in table.cells.columns else re.fullmatch(r"(.+)@\s*(\d+(?:\.\d+)?)\s*m?", spec)
        name = find_column(table, match[1] if match else spec, f"--{quantity}")
        meaning = known.get(name)
        if meaning is None or meaning.quantity != quantity:
            meaning = _forced(table, layout, name, quantity)
        if match and not 0 < float(match[2]) <= 1000:
            raise UnreadableError(f"the height in --{quantity} {spec} must lie between 0 and 1000 m.")
        chosen[name] = replace(meaning, weak=False, height_m=float(match[2]), bare_height=False) if match else meaning
    return chosen


def of_kind(meanings: dict[str, Meaning], *quantities: Quantity) -> dict[str, Meaning]:
    return {name: meaning for name, meaning in meanings.items() if meaning.quantity in quantities}


def _by_names(table: Table, layout: Layout, taken: tuple[str, ...]) -> dict[str, Meaning]:
    """What the names say of the columns that the format leaves open."""
    meanings = {
        name: meaning
        for name in table.cells.columns
        if name not in layout.meanings and name not in taken
        if (meaning := explained_meaning(name, table.below.get(name, ""), layout.legend.get(name, "")))
    }
    # WG is the speed in German, but the gust where there is a WS.
    for name, meaning in of_kind(meanings, Quantity.SPEED).items():
        if (plain := re.sub("(?<![a-z])wg(?![a-z])", "ws", fold(name))) != fold(name) and plain in map(fold, meanings):
            meanings[name] = replace(meaning, quantity=Quantity.GUST)
    # Cups that are numbered 1, 2, ... 7 are not at 5, 6 and 7 m.
    cups = of_kind(meanings, Quantity.SPEED).values()
    if any(m.height_m is None and m.sensor == "4" for m in cups) and any(m.height_m == 5 for m in cups):
        numbered = {name: m for name, m in meanings.items() if m.bare_height and (m.height_m or 0) < 20}
        meanings |= {
            n: replace(m, height_m=None, bare_height=False, sensor=f"{m.height_m:g}") for n, m in numbered.items()
        }
    return meanings


def _with_sensors(table: Table, layout: Layout, hints: Hints, meanings: dict[str, Meaning]) -> dict[str, Meaning]:
    settled, parents = {}, {sensor.parent for sensor in hints.sensors.values()}
    for name in table.cells.columns:
        meaning = meanings.get(name)
        if sensor := hints.sensors.get(name):
            if sensor.quantity == "ignore":
                continue
            if sensor.quantity and (meaning is None or meaning.quantity != sensor.quantity):
                meaning = _forced(table, layout, name, Quantity(sensor.quantity))
            if meaning and sensor.quantity:
                meaning = replace(meaning, weak=False, lesser="")
            if meaning and sensor.height_m is not None:
                meaning = replace(meaning, height_m=sensor.height_m, bare_height=False)
            if meaning and sensor.boom_deg is not None:
                meaning = replace(meaning, boom_deg=sensor.boom_deg % 360)
            if meaning and fits(sensor.unit, meaning.quantity) and sensor.unit != meaning.unit:
                meaning = replace(meaning, unit=sensor.unit, scale=1.0)
            if meaning and sensor.parent:
                meaning = replace(meaning, sensor=sensor.parent)
        if meaning and name in parents:
            meaning = replace(meaning, sensor=name)
        if meaning:
            settled[name] = meaning
    return settled


def _with_lone_components(meanings: dict[str, Meaning]) -> dict[str, Meaning]:
    """A "V" is a component only beside a "U". Alone, either is a usual symbol for the speed."""
    meanings = dict(meanings)
    eastward = {meaning.height_m for meaning in of_kind(meanings, Quantity.EASTWARD).values()}
    northward = {meaning.height_m for meaning in of_kind(meanings, Quantity.NORTHWARD).values()}
    for name, meaning in of_kind(meanings, Quantity.EASTWARD, Quantity.NORTHWARD).items():
        if meaning.height_m not in eastward & northward:
            del meanings[name]
            roles = roles_in(name)
            says_speed = bool(roles & {"speed", "windspeed"})
            is_symbol = says_speed or re.match(r"[uv](?![a-z])|.*[uv]\d.*m/s", fold(name))
            if is_symbol and not roles & {"eastward", "northward"} and "comp" not in fold(name):
                meanings[name] = replace(meaning, quantity=Quantity.SPEED, weak=not says_speed)
    if eastward or not any(re.match(r"v(?![a-z])", fold(name)) for name in of_kind(meanings, Quantity.SPEED)):
        across = [name for name in of_kind(meanings, Quantity.SPEED_SD) if re.match(r"v_sigma|sigma_?v", fold(name))]
        return {name: meaning for name, meaning in meanings.items() if name not in across}
    return meanings


def _strongest(meanings: dict[str, Meaning]) -> dict[str, Meaning]:
    strong = {meaning.quantity for meaning in meanings.values() if not meaning.weak}
    strong |= {Quantity.SPEED} if Quantity.EASTWARD in strong else set()
    return {name: m for name, m in meanings.items() if not (m.weak and m.quantity in strong)}


def _note_guesses(speeds: dict[str, Meaning], layout: Layout) -> None:
    """What the user should know about speed columns that were not named by a flag."""
    if guessed := [name for name, meaning in speeds.items() if meaning.weak]:
        text = f"{listed(guessed, 4)} was taken for the wind speed on little evidence; --speed sets it."
        if any(speeds[name].unit or speeds[name].height_m or layout.speed_unit for name in guessed):
            layout.notices.append(text)
        else:
            layout.doubts.append(Doubt("column", text))
    if once := [name for name in speeds if re.search(r"(?<!\d)(?:1[012]|\d) ?[ap]m(?![a-z])", fold(name))]:
        text = f"{listed(once, 4)} is the wind at one hour of the day, and not the day's mean. --speed confirms it."
        layout.doubts.append(Doubt("column", text))
    if vectors := [name for name, meaning in speeds.items() if "vector" in meaning.lesser]:
        layout.notices.append(f"{listed(vectors, 4)} is a vector mean, which lies a little below a cup's mean speed.")
    if speeds and layout.kind == "measured" and all("model" in meaning.lesser for meaning in speeds.values()):
        layout.kind, layout.kind_word = "modelled", next(iter(speeds))


def choose_columns(table: Table, layout: Layout, hints: Hints, taken: tuple[str, ...]) -> dict[str, Meaning]:
    named = {} if layout.only_listed else _with_lone_components(_by_names(table, layout, taken))
    settled = {name for name in named if name in hints.sensors}
    remarks: list[str] = []
    sifted = sift(table, {name: meaning for name, meaning in named.items() if name not in settled}, remarks)
    listed_by_format = {name: m for name, m in layout.meanings.items() if m and name in table.cells.columns}
    listed_by_format = _with_lone_components(listed_by_format)
    known = named | listed_by_format
    meanings = sifted | {name: named[name] for name in settled} | listed_by_format
    meanings = _strongest(_with_sensors(table, layout, hints, meanings))
    if hints.speed:
        layout.doubts = [doubt for doubt in layout.doubts if doubt.code != "column"]
    else:
        layout.notices += remarks
        _note_guesses(of_kind(meanings, Quantity.SPEED), layout)
    parents = _parents(meanings)
    for specs, quantity in ((hints.speed, Quantity.SPEED), (hints.direction, Quantity.DIRECTION)):
        if specs:
            chosen = _named_by_user(table, layout, specs, quantity, known | meanings)
            dropped = {*of_kind(meanings, quantity)} - {*chosen}
            dropped |= {*of_kind(meanings, Quantity.EASTWARD, Quantity.NORTHWARD)} if quantity == "speed" else set()
            meanings = {n: m for n, m in meanings.items() if n not in dropped and parents.get(n) not in dropped}
            for child, parent in parents.items():
                if parent in chosen and child in meanings:
                    meanings[child] = replace(meanings[child], height_m=chosen[parent].height_m)
            meanings |= chosen
    return meanings


def _parents(meanings: dict[str, Meaning]) -> dict[str, str]:
    """The cup or vane that each deviation, gust and availability column belongs to."""
    parents = {}
    for name, child in of_kind(meanings, *PARENT_QUANTITY).items():
        kin = of_kind(meanings, PARENT_QUANTITY[child.quantity])
        level = {n: m for n, m in kin.items() if m.height_m == child.height_m}
        if not level and child.height_m is None and len({m.height_m for m in kin.values()}) == 1:
            level = kin
        if level:
            parents[name] = next((n for n, m in level.items() if m.sensor == child.sensor), next(iter(level)))
    return parents


def settle_heights(
    meanings: dict[str, Meaning], layout: Layout, hints: Hints, notices: list[str]
) -> tuple[dict[str, Meaning], dict[str, str], set[str]]:
    """The meanings with heights, each child's parent, and the names whose height is only assumed."""
    parents = _parents(meanings)
    speeds = of_kind(meanings, Quantity.SPEED)
    stated = {meaning.height_m for meaning in speeds.values()} - {None}
    unplaced = [name for name, meaning in speeds.items() if meaning.height_m is None]
    by_flag = {spec.rpartition("@")[0].casefold() for spec in hints.speed}
    heights: dict[str, float] = {}
    assumed: set[str] = set()
    if hints.height_m is not None:
        movable = unplaced or (list(speeds) if len(stated) == 1 else [])
        heights = {name: hints.height_m for name in movable if name.casefold() not in by_flag}
        if not movable:
            notices.append("--height was not used: the speed columns state several heights of their own.")
    elif unplaced and stated and (len(unplaced) > 1 or any((m.height_m or 0) > 3 for m in speeds.values())):
        # Beside a sensor near the ground, though, the one plain speed is a weather station's main one.
        notices.append(f"{listed(unplaced)}: left out for want of a height; --speed COLUMN@HEIGHT gives one.")
        meanings = {n: m for n, m in meanings.items() if n not in unplaced and parents.get(n) not in unplaced}
    elif unplaced and all(name in hints.station_heights_m for name in unplaced):
        heights = {name: hints.station_heights_m[name] for name in unplaced}
        notices.append("No anemometer height is stated; that of the same column in the station's other files was used.")
    elif unplaced:
        vanes = {m.height_m for m in of_kind(meanings, Quantity.DIRECTION).values()} - {None}
        vanes -= stated
        height_m = layout.speed_height_m or layout.standard_height_m or (vanes.pop() if len(vanes) == 1 else None)
        heights = dict.fromkeys(unplaced, height_m or DEFAULT_HEIGHT_M)
        if layout.speed_height_m:
            notices.append(f"The height of {height_m:g} m comes from {layout.height_source}. --height sets another.")
        else:
            assumed = set(unplaced)
            basis = (
                "the network's standard" if layout.standard_height_m else "the vane's" if height_m else "the default"
            )
            text = f"No anemometer height is stated; {basis} {heights[unplaced[0]]:g} m was assumed. --height sets it."
            notices.append(layout.guessed("height", text))
    if bare := [name for name, meaning in speeds.items() if meaning.bare_height and name not in heights]:
        notices.append(
            f"The number in {listed(bare, 4)} was taken as a height in metres; --speed COLUMN@HEIGHT sets it."
        )
    meanings = {n: replace(m, height_m=heights[n]) if n in heights else m for n, m in meanings.items()}
    levels = {meaning.height_m for meaning in of_kind(meanings, Quantity.SPEED).values()}
    vanes_placed = any(m.height_m is not None for m in of_kind(meanings, Quantity.DIRECTION).values())
    settled = {}
    for name, meaning in meanings.items():
        if meaning.quantity in PARENT_QUANTITY:
            continue
        if meaning.quantity == Quantity.DIRECTION and meaning.height_m is None:
            if not vanes_placed:
                settled[name] = replace(meaning, height_m=next(iter(levels))) if len(levels) == 1 else meaning
        else:
            settled[name] = meaning
    # Of a maximum and a gust from one cup, the gust is the defined quantity.
    seen: set[tuple[str, Quantity]] = set()
    for name in sorted((n for n in parents if parents[n] in settled), key=lambda n: meanings[n].is_maximum):
        key = (parents[name], meanings[name].quantity)
        if key not in seen:
            settled[name] = replace(meanings[name], height_m=settled[parents[name]].height_m)
        seen.add(key)
    return {name: settled[name] for name in meanings if name in settled}, parents, assumed
