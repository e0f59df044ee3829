"""Vendor formats, recognised by content. Each is a thin description on top of the table reader."""

from collections.abc import Callable

from reportgen.readers.containers import Sheet
from reportgen.readers.formats import archives, loggers, modelled
from reportgen.readers.grid import read_grid
from reportgen.readers.layout import Layout, read_preamble
from reportgen.readers.table import Table, read_table

# Formats with no header row to find.
_HEADERLESS: tuple[Callable[[Sheet], tuple[Table, Layout] | None], ...] = (
    modelled.epw,
    archives.isd_lite,
    read_grid,
)
# Each fills in the layout and returns True if the table is its own.
_DESCRIPTIONS: tuple[Callable[[Table, Layout], bool], ...] = (
    loggers.toa5,
    loggers.symphonie,
    loggers.windcube,
    loggers.zx,
    loggers.windographer,
    archives.isd_csv,
    archives.asos,
    archives.ndbc,
    archives.knmi,
    archives.dwd,
    archives.environment_canada,
    modelled.tmy3,
    modelled.wind_toolkit,
    modelled.open_meteo,
    modelled.nasa_power,
    modelled.era5,
    modelled.merra2,
)


def describe(sheet: Sheet) -> tuple[Table, Layout]:
    for read in _HEADERLESS:
        if found := read(sheet):
            return found
    table = read_table(sheet)
    layout = read_preamble(table.preamble)
    for description in _DESCRIPTIONS:
        if description(table, layout):
            break
    return table, layout
