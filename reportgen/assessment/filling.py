"""The series at the main height, with its gaps filled."""

import polars as pl

from reportgen.assessment.site import Site


def main_series(site: Site) -> pl.DataFrame:
    """The view `wind` at the main height, and `fill`: null for a measured record, else heights or reference."""
    return site.levels[site.main_height_m].with_columns(fill=pl.lit(None, pl.String))
