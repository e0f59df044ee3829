"""A numbered list of fields, which stands in for a header row."""

import re

_FIELD = re.compile(
    r"\W*(?:(?:data )?(?:fields?|columns?|col\.?|spalte|colonne|columna|campo)\s*#?\s*(?P<many>\d+(?: ?, ?\d+)*)"
    r"[\s,]*[:=).-]?|(?P<one>\d{1,3})\s*[.:)=\s-])[\s:=-]*(?P<name>[^\W\d].*)",
    re.IGNORECASE,
)


def _levels_m(text: str) -> list[float]:
    """The heights that a field with several numbers runs through."""
    steps = [
        re.search(rf"^\W*{label}[^=:\n]*[=:] *(\d+)", text, re.MULTILINE | re.IGNORECASE)
        for label in ("lowest (?:level|height)", "highest (?:level|height)", r"(?:height )?interval ?\(m\)")
    ]
    lowest, highest, interval = (int(match[1]) if match else 0 for match in steps)
    if lowest and interval and highest < 5000:
        return list(map(float, range(lowest, highest + 1, interval)))
    listed = re.search(r"^\W*(?:heights|levels|altitudes)[^=:\n]*[=:](.*)", text, re.MULTILINE | re.IGNORECASE)
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?", listed[1])] if listed else []


def listed_fields(sample: list[tuple[int, str]]) -> tuple[list[str], int]:
    """The columns' names in their order, and the list's last line. No names if there is no such list."""
    entries = [(number, match) for number, line in sample if len(line) < 1000 and (match := _FIELD.fullmatch(line))]
    # Rows of data may begin with a number too, but they go on with more numbers.
    entries = [(n, m) for n, m in entries if m["many"] or len(re.findall(r"\d+", m["name"])) < 3]
    if len(entries) < 2:
        return [], 0
    levels_m = _levels_m("\n".join(line for _, line in sample))
    names: dict[int, str] = {}
    for _, match in entries:
        places = [int(place) for place in re.findall(r"\d+", match["many"] or match["one"])]
        name = re.sub(r"\(LL to HL\)|= ?True$", "", match["name"].strip(" ,;\t")).strip()
        for level, place in enumerate(places):
            has_level = len(places) > 1 and level < len(levels_m)
            # A sensor that is not fitted keeps its field.
            names[place] = "" if name.endswith("=False") else f"{name} {levels_m[level]:g}m" if has_level else name
    if min(names) != 1 or max(names) > 2 * len(names):
        return [], 0
    return [names.get(place, "") for place in range(1, max(names) + 1)], entries[-1][0]
