"""Bytes become lines of text, whatever the encoding and the line ends."""

import codecs
import re
from itertools import pairwise

import polars as pl

from reportgen.readers import limits
from reportgen.readers.types import NoWindError, UnreadableError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A header is too short for statistics, but the word for wind shows its code page.
_TELLING_WORDS = (
    ("cp932", "風速"),
    ("gb18030", "风速"),
    ("cp950", "風速"),
    ("cp949", "풍속"),
    ("cp1251", "ветр"),
    ("cp1254", "üzgar"),
    ("cp1254", "üzgâr"),
    ("cp1254", "ÜZGAR"),
)
_PIECE_LENGTH = 2**20
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")


def decode(data: bytes) -> tuple[str, tuple[str, ...]]:
    """The text, and a notice if its encoding had to be inferred."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data[:2000])
    notices: tuple[str, ...] = ()
    try:
        after_mark = memoryview(data)[3 * data.startswith(codecs.BOM_UTF8) :]  # utf-8-sig would copy the file
        text = data.decode(encoding, "replace") if encoding else str(after_mark, "utf-8")
    except UnicodeDecodeError:
        _refuse_binary(data[:4096].decode("latin-1"))
        encoding = _legacy_encoding(data)
        text = data.decode(encoding, "replace")
        notices = (f"The text is not UTF-8; it was read as {encoding}. This affects names only.",)
    _refuse_binary(text[:4096])
    return text, notices


def _refuse_binary(start: str) -> None:
    start = start.rstrip("\0")  # a logger's card can be padded with zeros
    if not start or len(_CONTROL.findall(start)) > 0.02 * len(start) or start.startswith("%PDF"):
        raise NoWindError("it is binary, not a table. Export it as CSV, text, xlsx, Parquet or NetCDF.")


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy_encoding(data: bytes) -> str:
    """Windows Western, unless the few non-ASCII bytes plainly say otherwise."""
    sample = b"\n".join(line[:2000] for line in data[:200_000].splitlines() if not line.isascii())
    if re.search(rb"[(\[ ,;\t]\xa1[CF)\]]", sample):  # the degree sign gives the code page away
        return "mac_roman"
    if re.search(rb"[(\[ ,;\t]\xf8[CF)\]]", sample):
        return "cp850"
    for encoding, word in _TELLING_WORDS:
        if word.encode(encoding) in sample:
            return encoding
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=["utf_8", "cp1251", "cp1253", "cp932", "gb18030", "cp949"]).best()
        if best:
            return best.encoding
    return "cp1250" if re.search(rb"[a-z][\xea\xb9\x9c\xb3][a-z]*\x9c|o\x9c\xe6", sample) else "cp1252"


def _split(text: str) -> pl.Series:
    """In pieces, so that the copies made on the way use the same memory again."""
    pieces, start, count = [], 0, 0
    while start <= len(text):
        end = text.find("\n", start + _PIECE_LENGTH)
        end = len(text) if end < 0 else end
        pieces.append(pl.Series("line", [text[start:end]]).str.split("\n").explode())
        start, count = end + 1, count + len(pieces[-1])
        if count - 1 > limits.MAX_CELLS // 4:
            raise UnreadableError(f"it has over {limits.MAX_CELLS // 4:,} lines, which is the limit. Split it by year.")
    return pl.concat(pieces, rechunk=True)


def split_lines(text: str) -> pl.Series:
    for stray in ("\0", "\ufeff", "\x1a", "\u200b"):
        if stray in text:
            text = text.replace(stray, "")
    if "<br" in text[:5000]:  # a table that was served as a web page
        text = re.sub(r"<br ?/?>", "", text)
    lines = _split(text)
    if "\r" in text:
        lines = lines.str.strip_suffix("\r")  # the usual case, with no copy of the text
        if text.endswith("\r") or lines.str.contains("\r", literal=True).any():
            lines = _split(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))
    too_long = (lines.str.len_bytes() > limits.MAX_LINE_BYTES).arg_true()
    if len(too_long):
        raise NoWindError(
            f"line {too_long[0] + 1} is over the limit of {limits.MAX_LINE_BYTES:,} bytes. "
            "Export the data as a table with one record a line."
        )
    return _mend_quotes(lines) if '"' in text else lines


def _mend_quotes(lines: pl.Series) -> pl.Series:
    """Joins a quoted cell that spans lines, and drops quotes that never close. Lines keep their numbers."""
    odd = (lines.str.count_matches('"', literal=True) % 2 == 1).arg_true().to_list()
    mended: dict[int, str] = {}
    for first, following in pairwise([*odd, 2 * len(lines) + 99]):
        if first not in mended:
            rest = lines[first + 1 : following + 1].to_list() if following - first <= 10 else []
            opens_a_cell = re.search(r'(?:^|[,;\t|])"(?:[^"]|"")*$', lines[first])
            if rest and opens_a_cell and not any(re.match(r'"?\d+[-/.]\d+[-/.]\d', line) for line in rest):
                mended |= {first: " ".join([lines[first], *rest])} | dict.fromkeys(range(first + 1, following + 1), "")
            else:
                mended[first] = lines[first].replace('"', "")
    return lines.scatter(list(mended), list(mended.values())) if mended else lines
