"""The commands that write series: simulate and export."""

from pathlib import Path
from typing import Annotated

import typer

from reportgen.cli import options as o
from reportgen.cli.console import Console, output, say
from reportgen.errors import UsageError

Station = Annotated[str, typer.Argument(help="A loaded station.", show_default=False)]
OutFile = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE", help="Its ending sets the format. Default: CSV on standard output."),
]
_ENDINGS = {".parquet": "parquet", ".pq": "parquet", ".tab": "tab"}


def simulate(
    station: Station,
    years: Annotated[int, typer.Option("--years", metavar="N", help="Calendar years to make.", show_default=False)],
    seed: Annotated[
        int | None, typer.Option("--seed", metavar="S", help="The same seed gives the same series. Default: 0.")
    ] = None,
    model: Annotated[
        str,
        typer.Option("--model", metavar="NAME", help="default, markov, markov2, markov3, oran-markov or oran-weibull."),
    ] = "default",
    step: Annotated[
        str | None,
        typer.Option("--step", metavar="STEP", help="1h, 1min or 1s. Default: 1h, or a slower record's own."),
    ] = None,
    out: OutFile = None,
    hub_height: o.HubHeight = None,
    db: o.Db = None,
    config: o.Config = None,
    wait: o.Wait = None,
    quiet: o.Quiet = False,
) -> None:
    """Make synthetic wind at hub height that behaves like a station's.

    The default model keeps the seasons, the daily cycle and the memory of several days. markov is the first-order
    chain, and markov2 and markov3 have higher orders. The oran models pair a direction chain with speeds.

    Examples:
      reportgen simulate ridge --years 100 --out ridge.parquet
      reportgen simulate ridge --years 1 --step 1min --model markov --seed 7
    """
    project = o.project_of(locals())
    o.check_out(project, out)
    from reportgen.exports.series import synthetic_wind, write_series

    console = Console(quiet)
    pieces = synthetic_wind(project, station, years, seed, model, step, console, with_origin=True)
    with output.guarded(), Console(quiet or not out).working(f"Simulating {station}"):
        write_series(pieces, out, out is not None and _ENDINGS.get(out.suffix.lower()) == "parquet", decimals=4)
    if out:
        say(out)


def export(
    station: Station,
    out: OutFile = None,
    kind: Annotated[str | None, typer.Option("--format", metavar="FORMAT", help="csv, parquet or tab (WAsP).")] = None,
    level: Annotated[float | None, typer.Option("--height", metavar="M", help="Only this measured height.")] = None,
    hub: Annotated[bool, typer.Option("--hub", help="The hub-height series. --hub-height implies it.")] = False,
    hub_height: o.HubHeight = None,
    start: o.From = None,
    end: o.To = None,
    db: o.Db = None,
    config: o.Config = None,
    wait: o.Wait = None,
    quiet: o.Quiet = False,
) -> None:
    """Write a station's cleaned or hub-height series, or a WAsP .tab file.

    Examples:
      reportgen export ridge --out ridge.csv
      reportgen export ridge --hub-height 120 --out hub.parquet
      reportgen export ridge --height 80 --out ridge.tab
    """
    project = o.project_of(locals())
    o.check_out(project, out)
    from reportgen.exports import series
    from reportgen.project.period import parse_period

    kind = kind or _ENDINGS.get(out.suffix.lower() if out else "", "csv")
    if kind not in ("csv", "parquet", "tab"):
        raise UsageError(f"--format must be csv, parquet or tab, not {kind!r}.")
    with output.guarded():
        series.export(
            project,
            station,
            level,
            hub or hub_height is not None,
            kind,
            out,
            parse_period(start, end),
            Console(quiet),
        )
    if out:
        say(out)
