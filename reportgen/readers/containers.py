"""Opens files, archives and workbooks by their content, and hands over lines of text or typed frames."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

import polars as pl

from reportgen.readers import limits
from reportgen.readers.text import decode, split_lines
from reportgen.readers.types import NoWindError, UnreadableError

_DAMAGED_ARCHIVE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, RuntimeError)
_CHUNK_BYTES = 2**24
_TOO_LARGE = f"it unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES // 2**20:,} MB. Split it by year."


@dataclass(frozen=True)
class Sheet:
    """One table-to-be: lines of text, or a frame that already has names and types."""

    member: str
    file_name: str
    lines: pl.Series | None = None
    frame: pl.DataFrame | None = None
    separator: str | None = None
    ends_mid_line: bool = False
    notices: tuple[str, ...] = ()


def read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise UnreadableError("there is no such file. Check the path.")
        if path.stat().st_size > limits.MAX_FILE_BYTES:
            raise UnreadableError(f"it is over the limit of {limits.MAX_FILE_BYTES // 2**20:,} MB. Split it by year.")
        return path.read_bytes()
    except OSError as error:
        raise UnreadableError(f"it cannot be opened ({error.strerror}). Check its permissions.") from error


def is_clutter(name: str) -> bool:
    """Hidden, lock and partly transferred files, which folders and archives collect."""
    parts = PurePosixPath(name).parts
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in parts)
    return hidden or name.lower().endswith((".part", ".tmp", ".crdownload", ".filepart"))


def _gunzipped(data: bytes) -> Iterator[bytes]:
    """The gzip module works in steps so small that a second thread slows it to a third."""
    stream = None
    for start in range(0, len(data), 2**18):
        rest = data[start : start + 2**18]
        while rest := rest if stream else rest.lstrip(b"\0"):  # members may follow each other, and be padded
            stream = stream or zlib.decompressobj(wbits=31)
            yield stream.decompress(rest, _CHUNK_BYTES)
            rest, stream = (stream.unused_data, None) if stream.eof else (stream.unconsumed_tail, stream)
    if stream:
        raise EOFError("it ends before its end mark")


def unpack(data: bytes, name: str) -> Iterator[tuple[str, str, bytes]]:
    """(member, file name, content) of everything inside, with one size budget for all levels."""
    budget = limits.MAX_UNPACKED_BYTES

    def drain(chunks: Iterable[bytes]) -> bytes:
        nonlocal budget
        content = io.BytesIO()
        for chunk in chunks:
            budget -= content.write(chunk)
            if budget < 0:
                raise UnreadableError(_TOO_LARGE)
        return content.getvalue()

    def walk(data: bytes, member: str, name: str, depth: int) -> Iterator[tuple[str, str, bytes]]:
        if depth > limits.MAX_ARCHIVE_DEPTH:
            raise UnreadableError("it holds archives within archives. Unpack it first.")
        if data.startswith(b"\x1f\x8b"):
            content = drain(_gunzipped(data))
            yield from walk(content, member, name.removesuffix(".gz"), depth + 1)
            return
        if data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            if sum(entry.file_size for entry in entries) > budget:
                raise UnreadableError(_TOO_LARGE)
            if len(entries) > limits.MAX_ARCHIVE_MEMBERS:
                raise UnreadableError(f"it holds more than {limits.MAX_ARCHIVE_MEMBERS:,} files. Split it.")
            if not any(entry.filename in ("[Content_Types].xml", "mimetype") for entry in entries):
                for entry in sorted(entries, key=lambda entry: entry.filename):
                    if not is_clutter(entry.filename):
                        inner = "/".join(filter(None, (member, entry.filename)))
                        content = drain(iter(partial(archive.open(entry).read, _CHUNK_BYTES), b""))
                        yield from walk(content, inner, PurePosixPath(inner).name, depth + 1)
                return
        yield member, name, data

    try:
        yield from walk(data, "", name, 0)
    except _DAMAGED_ARCHIVE as error:
        raise UnreadableError(f"the archive is damaged, encrypted or cut short ({error}). Copy it again.") from error


def sheets(member: str, name: str, data: bytes) -> list[Sheet]:
    if not data or (len(data) < 4096 and not data.strip(b" \t\r\n\xef\xbb\xbf")):
        raise NoWindError("it is empty. Export the data again.")
    if re.match(rb"(?s).{0,80}GRIB.{3}[\x01\x02]", data[:100]):
        raise NoWindError("it is a GRIB file, which is not read. Download the same data as NetCDF, or convert it.")
    if data.startswith(b"PAR1"):
        return [Sheet(member, name, frame=_parquet(data))]
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _worksheets(member, name, data)
    text, notices = decode(data)
    open_end = not text.endswith(("\n", "\r"))
    return [Sheet(member, name, split_lines(text), ends_mid_line=open_end, notices=notices)]


def check_shape(rows: int, columns: int) -> None:
    if columns > limits.MAX_COLUMNS:
        raise UnreadableError(f"it has {columns:,} columns; the limit is {limits.MAX_COLUMNS:,}. Export fewer.")
    if rows * columns > limits.MAX_CELLS:
        raise UnreadableError(f"it has over {limits.MAX_CELLS:,} cells, which is the limit. Split it by year.")


def _parquet(data: bytes) -> pl.DataFrame:
    try:
        scan = pl.scan_parquet(io.BytesIO(data))
        schema = scan.collect_schema()
        check_shape(scan.select(pl.len()).collect().item(), len(schema))
        return scan.select(
            pl.nth(index) for index, kind in enumerate(schema.values()) if not kind.is_nested() and kind != pl.Binary
        ).collect()
    except (pl.exceptions.PolarsError, OSError) as error:
        raise UnreadableError(f"the Parquet file is damaged or cut short ({error}). Copy it again.") from error


def _check_worksheet_sizes(data: bytes) -> None:
    # A single far-away cell makes the workbook reader allocate the whole rectangle.
    archive = zipfile.ZipFile(io.BytesIO(data))
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', archive.open(name).read(4096))
            if corner:
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(corner[1])))
                check_shape(int(corner[2]) * columns, 1)


def _worksheets(member: str, name: str, data: bytes) -> list[Sheet]:
    import fastexcel

    try:
        if data.startswith(b"PK"):
            _check_worksheet_sizes(data)
        book = fastexcel.read_excel(data)
        frames = {
            title: book.load_sheet(title, header_row=None, skip_rows=0, dtypes="string").to_polars()
            for title in book.sheet_names
        }
    except (fastexcel.FastExcelError, *_DAMAGED_ARCHIVE) as error:
        cause = str(error).splitlines()[0]
        raise NoWindError(f"it is not a workbook that can be read ({cause}). Save it as xlsx or CSV.") from error
    found = []
    for title, frame in frames.items():
        if frame.height and frame.width:
            check_shape(*frame.shape)
            cells = pl.all().cast(pl.String).fill_null("").str.replace_all(r"[\t\r\n]", " ")
            lines = frame.select(pl.concat_str(cells, separator="\t")).to_series()
            label = "/".join(filter(None, (member, title))) if len(frames) > 1 else member
            # A CSV opened with the wrong separator lands whole in the first column.
            found.append(Sheet(label, name, lines, separator="\t" if frame.width > 1 else None))
    if not found:
        raise NoWindError("the workbook is empty. Export the data again.")
    return found
