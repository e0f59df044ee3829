"""Vendor formats, recognised by content. Each is a thin description on top of the table reader."""

from collections.abc import Callable

from reportgen.readers.containers import Sheet
from reportgen.readers.formats import archives, column_sets, loggers, modelled, noaa, own, services
from reportgen.readers.grid import read_grid
from reportgen.readers.layout import Layout
from reportgen.readers.legends import take_blocks, take_labelled_rows, take_legend
from reportgen.readers.long_form import widen
from reportgen.readers.statements import read_statements, unfold_rows
from reportgen.readers.table import Table, read_table

# Formats with no header row to find.
_HEADERLESS: tuple[Callable[[Sheet], tuple[Table, Layout] | None], ...] = (
    modelled.epw,
    modelled.srw,
    noaa.isd_lite,
    noaa.isd_fixed_width,
    noaa.asos_minutes,
    noaa.gsod_fixed_width,
    read_grid,
)
# Each fills in the layout and returns True if the table is its own.
_DESCRIPTIONS: tuple[Callable[[Table, Layout], bool], ...] = (
    own.series,
    loggers.toa5,
    loggers.symphonie,
    loggers.logr,
    loggers.ammonit,
    loggers.windcube,
    loggers.zx,
    loggers.windographer,
    noaa.isd_csv,
    noaa.lcd,
    noaa.ghcnh,
    noaa.gsod,
    noaa.asos,
    archives.ndbc,
    archives.knmi,
    archives.dwd,
    archives.environment_canada,
    services.meteostat,
    services.rp5,
    services.meteo_france,
    services.meteo_swiss,
    modelled.tmy3,
    modelled.wind_toolkit,
    modelled.open_meteo,
    modelled.nasa_power,
    modelled.era5,
    modelled.merra2,
    modelled.vortex,
    modelled.pvgis,
    modelled.sam_csv,
    column_sets.by_columns,
)


def _as_the_file_says(table: Table) -> Layout:
    """What is said of single columns is taken first, so that one cup's height is not mistaken for the file's."""
    layout = Layout()
    lines = take_blocks([*table.preamble, "", *table.footer], table, layout)
    take_labelled_rows(table)
    return read_statements(take_legend(unfold_rows(lines), table, layout), layout)


def describe(sheet: Sheet) -> tuple[Table, Layout]:
    for read in _HEADERLESS:
        if found := read(sheet):
            return found
    sheet = modelled.open_meteo_block(sheet)
    table = read_table(sheet)
    table.notices += sheet.notices
    widen(table)
    layout = _as_the_file_says(table)
    loggers.wind_vectors(table, layout)
    for description in _DESCRIPTIONS:
        if description(table, layout):
            break
    return table, layout
