from pathlib import Path

import pytest

import reportgen
from reportgen.settings.project import open_project
from tests.support import load, record, sql, write


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('databse = "x"', "databse is not a known key. Did you mean 'database'"),
        ("[turbine]\nhub_heigth_m = 90", "turbine.hub_heigth_m is not a known key. Did you mean 'hub_height_m'"),
        ("[stations.a.cleaning.icing]\nwind = 2", "stations.a.cleaning.icing.wind is not .* Did you mean 'wind_ms'"),
        ("[station.a]\nfiles = []", "Did you mean 'stations'"),
        ('[turbine]\noutput = "x"', "belongs further up"),
        ("[turbine]\navailability = 1.2", "turbine.availability is 1.2"),
        ("[demand]\nload_kw = -1", "demand.load_kw is -1"),
        (
            "[turbine]\nrated_kw = 5\ncut_in_ms = 5\nrated_ms = 4\ncut_out_ms = 25",
            r"turbine: rated_ms \(4\) must be above cut_in_ms",
        ),
        ("[turbine]\nrated_kw = 5", "also needs cut_in_ms"),
        ('[turbine]\nmodel = "a"\ncurve = "b"', "only one of"),
        ("[turbine]\navailability = 0.9\n[losses]\nturbine_availability_pct = 3", "keep one"),
        ("[pv]\nefficiency = 0.2", "pv.area_m2 is missing"),
        ("[seasons]\nwet = [1, 2]", "each month"),
        ("[states]\nspeed_edges_ms = [0, 5, 3]", "rising"),
        ("turbine = 3", "must be a table"),
        ('[branding]\ncolour = "red;}"', "branding.colour"),
        ("[shear]\nalpha = nan", "shear.alpha"),
        ("a = \n", "not valid TOML.*line 1"),
    ],
)
def test_mistakes_are_named_by_key(text, message):
    Path("reportgen.toml").write_text(text)
    with pytest.raises(reportgen.UsageError, match=f"reportgen.toml.*{message}"):
        open_project()


@pytest.mark.parametrize(
    ("line", "key"),
    [('reference = "nowhere"', "stations.a.reference"), ('turbine.model = "V999"', "stations.a.turbine.model")],
)
def test_an_unknown_model_or_reference_stops_a_run_before_any_work(cli, line, key):
    write(record(5), "a.csv")
    Path("reportgen.toml").write_text(f'[stations.a]\nfiles = "a.csv"\n{line}\n')
    ran = cli("run")
    assert (ran.code, key in ran.err, Path("wind.duckdb").exists()) == (2, True, False)


def test_a_stations_table_overrides_the_top_and_paths_follow_the_file():
    Path("sub").mkdir()
    Path("sub/p.toml").write_text('[turbine]\nmodel = "V112/3450"\ncount = 4\n[stations.a.turbine]\ncurve = "c.wtg"\n')
    project = open_project(Path("sub/p.toml"))
    turbine = project.settings(project.keys_for("a")).turbine
    assert (turbine.model, turbine.curve, turbine.count, project.options.database) == (
        None,
        Path("sub/c.wtg"),
        4,
        Path("sub/wind.duckdb"),
    )


def test_a_flag_beats_the_project_file_which_beats_the_data_file():
    path = write(record(5), "s.csv")
    path.write_text("Latitude = 10\nLongitude = 20\nElevation = 30 m\n" + path.read_text())
    Path("reportgen.toml").write_text("[stations.s]\nlatitude = 11\nlongitude = 21\n")
    reportgen.load("s.csv", latitude=12)
    assert sql("SELECT latitude, longitude, elevation_m FROM stations") == [(12, 21, 30)]


def test_a_sites_flags_are_remembered():
    load(record(5), latitude=-30, name="x.csv")
    load(record(5, start="2022-01-01"), name="y.csv")
    assert reportgen.assess("s")["station"]["latitude"] == -30
