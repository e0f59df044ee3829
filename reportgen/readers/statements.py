"""What the lines above and below a table state about all of it: position, zone, stamps, unit, height and source."""

import re
from contextlib import suppress
from itertools import pairwise

from reportgen.readers.header import split
from reportgen.readers.layout import Layout
from reportgen.readers.names import FOOT_M, in_words
from reportgen.readers.types import Kind, Site, Stamp
from reportgen.readers.units import UNITS, find_unit
from reportgen.zones import ABBREVIATION_HOURS, canonical_zone, fixed_offset_s, offset_name

HIGHEST_SENSOR_M = 400
ELEVATIONS_M = (-430, 6000)  # beyond these, a code for "unknown"

_GAP = r"""[ \t"':=,;]*(?:[(\[][^)\]\n]*[)\]][ \t"':=,;]*)?"""
_KEY_START = r"""(?:^|[,;\t#"{(|]|  |\d )[ *%!/-]*"""
_DECIMAL = r"(?:(?<=,)\d+(?:\.\d+)?|(?<=,-)\d+(?:\.\d+)?|\d+(?:[.,]\d+)?)"  # among commas, a comma is no decimal mark
_MINUTES_SECONDS = r"""(?:\s*(\d\d?(?:\.\d+)?)\s*')?(?:\s*(\d+(?:\.\d+)?)\s*")?"""
_DEGREES = rf"\b\.?{_GAP}([nsew])? *([-+]?{_DECIMAL}) *°?{_MINUTES_SECONDS} *([nsew]\b)?"
_LATITUDE = "latitude|latitud|latitudine|lat|breite|breitengrad|enlem|lintang|широта"
_LONGITUDE = "longitude|longitud|longitudine|long?|lng|lange|langengrad|boylam|bujur|долгота"
_ELEVATION = (
    r"(?:site |station |ground )?(?:elevation|altitude|altitud|elev|asl(?:-height)?)(?:_m)?|station[ _]?height"
    r"|stationshohe|elevasi|rakim|(?:height|hojd|hohe)(?= ?\((?:[^)]*(?:havet|sea|a\.?m?\.?s\.?l|nn)))"
    r"|height above (?:mean )?sea level"
)
_SENSOR = (
    "anemometer|anemo|measurement|measuring|sensor|instrument|hub|wind(?:[ _]speed)?(?:[ _](?:sensor|measurement))?"
)
# From the surest label to the least sure.
_HEIGHTS = (
    rf"(?:{_SENSOR})[ _-]?height(?:_m)?|height (?:above (?:the )?ground(?: level)?|agl|of (?:the )?(?:{_SENSOR})s?)"
    r"|mathojd|messhohe|nabenhohe|geberhohe|meethoogte|hauteur (?:de mesure|du capteur)|altura (?:de medi\w+|del? \w+)",
    r"(?:mast|tower)[ _-]?height",
    r"height(?:_m)?(?! ?\([^)]*(?:sea|s\.?l))",
)
_ZONE_KEY = (
    r"time[ _]?(?:zone|sync|standard|reference|base|basis)|zeitbezug|(?<![a-z] )time[ _]offset|(?:utc|gmt)[ _]offset"
    r"|offset (?:from|to) (?:utc|gmt)|\btz\b"
    r"|zeitzone|zona horaria|fus[oe]\w* horari[oe]|fuseau horaire|tijdzone|tids?zone?"
)
_OFFSET = r"[+-] ?\d\d?(?::?\d\d|\.\d+)?"
_ZONE = rf"(?:utc|gmt) ?(?:{_OFFSET})?|[a-z]+/[a-z_/]+|[+-]?\d+(?::\d\d|\.\d+)?|(?:{'|'.join(ABBREVIATION_HOURS)})\b"
_IN_WORDS = {
    "eastern standard time": "-5",
    "central standard time": "-6",
    "mountain standard time": "-7",
    "pacific standard time": "-8",
    "central european time": "+1",
    "coordinated universal time": "0",
    "greenwich mean time": "0",
}
_MODELS = re.compile(
    r"(?<![a-z])(?:era[ _-]?(?:5|interim)|merra|re-?anal[iy]\w+|cfsr|cfsv2|jra-?\d\d|cerra|nora ?(?:3|10)|cosmo-rea"
    r"|barra-?[rc2]|narr(?![a-z])|newa(?![a-z])|wrf|hrrr|gfs(?![a-z])|ecmwf|cmip\d|cordex|nsrdb|pvgis|wind toolkit|wtk"
    r"|vortexfdc|vortex\b.*computed|open-meteo|renewables\.ninja|meteoblue|solargis|meteonorm|wind atlas|mesoscale"
    r"|hindcast|modell?ed|model (?:output|data|run)|(?:weather|forecast|climate) model|virtual (?:met )?mast)"
    r"(?![a-z])"
)
_ASIDE = re.compile(r"\b(?:not|no|fill\w*|gaps?|correlat\w+|compar\w+|against|validat\w+|versus|vs)\b|reference:")
_MEASURED = re.compile(r"measur|observ|anemomet|\bmast\b|station|logger|lidar|sodar|buoy|estac|\bmess")
_FACT_KEY = re.compile(rf"{_LATITUDE}|{_LONGITUDE}|{_ELEVATION}|{_HEIGHTS[0]}|{_ZONE_KEY}|units?|enhet|source")
_NAME_KEY = re.compile(
    r"\W*(?:station[ _]?name|site(?:[ _]?name| description)?|stationsnamn|estacao|nama stasiun)", re.IGNORECASE
)


def key_and_value(line: str) -> tuple[str, str] | None:
    match = re.fullmatch(r'[\s#"]*([^\W\d][^:=\t,;"]{0,60}?)[ "]*[:=\t,;][\s:=,;"]*(.*?)[\s,;"]*', line[:1000])
    return (match[1], match[2]) if match else None


def unfold_rows(lines: list[str]) -> list[str]:
    """A row of names over rows of values becomes "name = value" lines. Of several rows, the last is the latest."""
    unfolded, keys, separator = [], list[str](), ","
    is_station = any("station" in line.lower() for line in lines)
    for line, following in pairwise([*lines, ""]):
        cells = split(line, separator) if keys else []
        if sum(map(bool, cells)) > 1 and len(cells) >= len(keys) - 1:
            if not _is_row_of_names(following, separator) and sum(map(bool, split(following, separator))) > 1:
                unfolded += [line] if not re.search(r"\d", cells[0]) else []
                continue
            unfolded += [f"{key} = {cell}" for key, cell in zip(keys, cells, strict=False) if key and cell]
            unfolded += [line] if re.match("parameter|variable", keys[0].lower()) else []  # it is a legend too
            keys = []
            continue
        separator = max(",;\t|", key=line.count)
        starts_with_key = _FACT_KEY.fullmatch(in_words(split(following, separator)[0]).strip("# :"))
        keys = split(line, separator) if _is_row_of_names(line, separator) and not starts_with_key else []
        if is_station and any(re.match(_LATITUDE, key.lower()) for key in keys):  # the third of its coordinates
            keys = [re.sub(r"(?i)^height(?= ?\(m\)$|$)", "Elevation", key) for key in keys]
        keys = keys[: max((n + 1 for n, key in enumerate(keys) if key), default=0)]
        unfolded += [] if keys else [line]
    return unfolded


def _is_row_of_names(line: str, separator: str) -> bool:
    cells = [in_words(cell) for cell in split(line, separator) if cell]
    if any(re.fullmatch(r"[-+\d.,: ]+|.*[=:] ?[-+]?\d.*", cell) for cell in cells):
        return False
    return any(_FACT_KEY.fullmatch(re.sub(r" ?[(\[].*", "", cell)) for cell in cells[1:])


def _coordinate(text: str, label: str, limit: int) -> float | None:
    match = re.search(rf"(?<![a-z/])(?:{label}){_DEGREES}", text)
    if not match:
        return None
    value = float(match[2].replace(",", "."))
    size = abs(value) + float(match[3] or 0) / 60 + float(match[4] or 0) / 3600
    negative = match[2].startswith("-") or (match[1] or match[5]) in ("s", "w")
    if limit == 180 and 180 < value <= 360:
        return value - 360
    return (-size if negative else size) if size <= limit else None


def _lengths_m(text: str, label: str) -> list[float]:
    is_imperial = re.search(rf"units{_GAP}(?:english|imperial)\b", text)
    pattern = rf"{_KEY_START}(?:{label})\b{_GAP}(-?{_DECIMAL}) *(ft|feet)?(?P<after>.{{0,20}})"
    lengths = []
    for match in re.finditer(pattern, text, re.MULTILINE):
        in_feet = match[2] or re.search(r"[(\[](?:ft|feet)[)\]]", match[0].removesuffix(match["after"]))
        in_feet = in_feet or (is_imperial and not re.search(r"\d ?m|[(\[]m", match[0]))
        if label == _ELEVATION or not re.match(r"m? *\(?(?:a\.?m?\.?s\.?l|above (?:mean )?sea)", match["after"]):
            lengths.append(round(float(match[1].replace(",", ".")) * (FOOT_M if in_feet else 1), 2))
    return lengths


def _speed_height_m(text: str) -> float | None:
    phrases = (
        r"(?:wind|speed|anemometer|measured)[a-z ,()/]* at (?:a height of )?(\d+(?:\.\d+)?) ?m(?:et(?:er|re)s?)?\b"
        r"(?!/| above (?:mean )?sea| a\.?m?\.?s)|(?<![\d.])(\d+(?:\.\d+)?)[ -]?m (?:wind|above (?:the )?ground|agl)"
    )
    in_sentences = [float(first or second) for first, second in re.findall(phrases, text)]
    sure, of_mast, plain = (_lengths_m(text, label) for label in _HEIGHTS)
    for heights_m in (sure, in_sentences, plain, of_mast):
        if found := {height_m for height_m in heights_m if 0 < height_m <= HIGHEST_SENSOR_M}:
            return found.pop() if len(found) == 1 else None
    return None


def _zone_named(text: str) -> str | None:
    """A zone as headers spell it. A bare number counts hours, or minutes or seconds if it is too large for that."""
    if re.fullmatch(r"[+-]?[1-9]\d+", text) and abs(number := int(text)) > 14:
        if abs(number) >= 3600 and number % 900 == 0:
            return offset_name(number) if abs(number) <= 14 * 3600 else None
        if number % 30 == 0 and number % 100 not in (0, 30):
            return offset_name(number * 60) if abs(number) <= 14 * 60 else None
        return None  # -300 is five hours or three
    with suppress(ValueError):
        zone = canonical_zone(text)
        return None if (fixed_offset_s(zone) or 0) % 900 else zone
    return None


def _zones(text: str, layout: Layout) -> tuple[str | None, str | None]:
    """The zone of the stamps, and that of the site."""
    zones: dict[bool, str] = {}
    keyed = rf"(local |site )?(?:{_ZONE_KEY})(?: ?\((?:h|min|sec|utc\))[a-z)]*)?[ \t\"':=,;]+([^\n\t,;\"]{{1,60}})"
    for match in re.finditer(keyed, text):
        value = _IN_WORDS.get(match[2].strip(), match[2].strip())
        spelled = re.match(_ZONE, value) or re.search(rf"(?:utc|gmt) ?(?:{_OFFSET})?", value)
        is_count = spelled and re.search("sync|reference", match[0]) and spelled[0].isdigit()
        if zone := _zone_named(spelled[0]) if spelled and not is_count else None:
            zones.setdefault(bool(match[1]), zone)
        elif "zone" in match[0]:
            layout.notices.append(f"The header's time zone {value!r} is unknown and was not used.")
    sentence = (
        r"\b(?:times?|time ?stamps?|dates?|hours|all data)"
        r"(?:[a-z ]{0,30} (?:in|are|is)(?: local)?(?: standard)?(?: time)?)?"
        rf"[ :=(]+((?:utc|gmt)(?: ?{_OFFSET})?|[emp]st|cet)\b(?!\)? ?[:=]? ?\d)"
    )
    about_records = "\n".join(
        line for line in text.splitlines() if not re.search("creat|request|download|export", line)
    )
    said = re.search(sentence, about_records)
    clock = zones.get(False) or (said and _zone_named(said[1])) or zones.get(True)
    return clock, zones.get(True) or clock


def _stamp(text: str) -> Stamp | None:
    edge = "beginning|begin|start|middle|mid|cent(?:re|er)|end"
    said = re.search(
        rf"(?:time ?stamps?|times)[a-z ]{{0,30}}? (?:the|at) ({edge})\b"
        rf"|time ?stamps?(?: convention| position)?[ \"]*[:=][ \"]*(?:interval |period )?({edge})\b"
        rf"|(?:hour|period|interval)[ -](end|beginn)ing\b",
        text,
    )
    if not said:
        return None
    word = said[said.lastindex or 0]
    return "end" if word == "end" else "middle" if word.startswith(("mid", "cent")) else "start"


def named_kind(text: str) -> tuple[Kind, str] | None:
    """The kind that a text claims for its data, and the word that does so. A model named in passing claims nothing."""
    if re.search(r"^\W*(?:(?:kind|source|data(?:set)?)\W+)?synthetic\b", text, re.MULTILINE):
        return "synthetic", "synthetic"
    for line in text.splitlines():
        if (model := _MODELS.search(line)) and not _ASIDE.search(line[: model.start()]):
            return "modelled", model[0]
    typical = re.search(r"typical meteorological year|(?<![a-z])tmy[23x]?(?![a-z])", text)
    return ("typical_year", typical[0]) if typical else None


def _site(lines: list[str], text: str, zone: str | None) -> Site:
    latitude, longitude = _coordinate(text, _LATITUDE, 90), _coordinate(text, _LONGITUDE, 180)
    elevation_m = next((z for z in _lengths_m(text, _ELEVATION) if ELEVATIONS_M[0] <= z <= ELEVATIONS_M[1]), None)
    if not latitude and not longitude:  # exporters write zeros when they know nothing
        latitude, longitude, elevation_m = None, None, elevation_m or None
    pairs = filter(None, map(key_and_value, lines[:40]))
    name = next(
        (value for key, value in pairs if _NAME_KEY.fullmatch(key) and not re.search(r"[=\t;]|^\d+$", value)), ""
    )
    return Site(name[:80] or None, latitude, longitude, elevation_m, zone)


def read_statements(lines: list[str], layout: Layout) -> Layout:
    """Fills in the layout from "key = value" lines and plain sentences."""
    text = "\n".join(in_words(line[:1000]) for line in lines)
    if not text.strip():
        return layout
    layout.clock, site_zone = _zones(text, layout)
    layout.site, layout.stamp, layout.speed_height_m = (
        _site(lines, text, site_zone),
        _stamp(text),
        _speed_height_m(text),
    )
    if named := named_kind(text):
        layout.kind, layout.kind_word = named
    layout.says_measured = bool(_MEASURED.search(text))
    about_wind = re.findall(r".*(?:wind|speed|unit|unidad|einheit|enhet|calm|vent|veloc|vind|ruzgar|angin).*", text)
    units = {found[:2] for line in about_wind if (found := find_unit(line))[0] and UNITS[found[0]].family == "speed"}
    if len(units) == 1:
        layout.speed_unit, layout.speed_scale = units.pop()
    if code := re.search(
        rf"(?:no ?data|missing|fill)(?:[ _](?:data|values?|code))*{_GAP}(-\d+\.?\d*|\d{{3,}}\.?\d*)", text
    ):
        layout.missing = (code[1],)
    if year := re.search(rf"{_KEY_START}year{_GAP}((?:19|20)\d\d)\b", text, re.MULTILINE):
        layout.year = int(year[1])
    return layout
