"""Closures on each period of a made-up mast. Scores are recomputed from pairs or single runs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from analytic_mast import SITE, mast_table, write_mast
from era5_files import Flow

import scm
from scm.cli.period_files import summary
from scm.plots.periods.figure import GROUPS
from scm.studies.periods import runs
from scm.studies.periods.tables import pair_table

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")
CLOSURES = ["sorbjan", "sharp"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Six nights. The third has no wind for three hours, and the fourth lacks one level."""
    table = mast_table(6)
    table.loc[120:125, table.columns.str.startswith("speed")] = np.nan
    table.loc[160:185, "speed_20m (m/s)"] = np.nan
    return write_mast(tmp_path_factory.mktemp("mast"), table)


@pytest.fixture(scope="module")
def nights(site):
    return scm.compare(site, CLOSURES, each="night", workers=1)


def test_a_night_with_a_gap_is_skipped_and_a_missing_level_costs_only_itself(nights):
    assert nights.period.values.tolist() == [f"2021-06-0{day}" for day in range(1, 7)]
    assert nights.scored.values.tolist() == [1, 1, 0, 1, 1, 1]
    assert "wind has a gap" in nights.reason.sel(period="2021-06-03").item()
    pairs = pair_table(nights).query("quantity == 'speed' and period == '2021-06-04'")
    assert sorted(set(pairs.z)) == [2, 10, 40]


def test_a_night_that_the_record_joins_after_midnight_bears_the_date_before(tmp_path):
    case = write_mast(tmp_path, mast_table(2, start="2021-12-01 00:00"))
    result = scm.compare(case, ["sorbjan"], each="night")
    assert result.period.values.tolist() == ["2021-11-30", "2021-12-01", "2021-12-02"]


def test_nights_last_from_sunset_to_sunrise(nights):
    """At 52° N, 5° E in early June, the almanac gives 19:50 and 03:25 UTC."""
    first = nights.isel(period=0)
    assert abs(first.period_start - np.datetime64("2021-06-01T19:50")) < np.timedelta64(30, "m")
    assert abs(first.period_end - np.datetime64("2021-06-02T03:25")) < np.timedelta64(30, "m")


def test_what_drove_the_run_and_its_first_hours_are_not_scored(nights):
    pairs = pair_table(nights)
    assert pairs.query("quantity in ('speed', 'theta')").z.max() == 40
    assert pairs.query("quantity == 'theta'").z.min() == 2
    starts = nights.period_start.to_series()[pairs.period].values
    assert (pairs.time - starts).min() > pd.Timedelta("2h")
    assert pairs.groupby("closure").size().nunique() == 1


def test_the_scores_are_those_of_the_pairs(nights):
    for closure, pairs in pair_table(nights).groupby("closure"):
        own, speed = nights.sel(closure=closure), pairs[pairs.quantity == "speed"]
        error = speed.run - speed.measured
        assert own.speed_rmse == pytest.approx(np.sqrt((error**2).mean()), 1e-5)
        assert own.speed_bias_by_height.sel(z=10) == pytest.approx(
            error[speed.z == 10].mean(), 1e-4
        )
        winds = speed[speed.z == 10].set_index("time").measured[speed.time].values
        weak = error[winds < 3].mean()
        assert own.speed_bias_by_wind[0].item() == pytest.approx(weak, 1e-4, nan_ok=True)
        ratio = pairs.query("quantity == 'sigma_w'").eval("run / measured")
        assert own.sigma_w_ratio == pytest.approx(ratio.median(), 1e-5)
        assert own.sigma_w_within_two == pytest.approx(ratio.between(0.5, 2).mean())
        assert own.overall_error == pytest.approx(np.sqrt((own.period_error**2).mean()))
        low, high = own.speed_rmse_interval
        assert low < own.speed_rmse < high


def test_the_overall_error_in_a_class_of_wind_is_that_of_its_pairs(nights):
    pairs = pair_table(nights).query("closure == 'sharp'")
    pairs = pairs[nights.measured_wind.to_series()[pairs.time].values < 3]
    floored = np.arcsinh(pairs[["run", "measured"]] / 0.03) / np.log(2)
    is_mean = pairs.quantity.isin(["speed", "theta"])
    square = np.where(is_mean, pairs.run - pairs.measured, floored.run - floored.measured) ** 2
    by_night = pairs.assign(square=square).groupby(["period", "quantity"]).square.mean().unstack()
    assert set(by_night) == {"speed", "theta", "ustar", "sigma_w"}  # one of each group
    times = pairs.groupby("period").time.nunique()
    expected = np.sqrt(np.average(by_night.mean(axis=1), weights=times))
    assert nights.overall_error_by_wind.sel(closure="sharp")[0] == pytest.approx(expected, 1e-4)


def test_a_night_is_the_same_run_alone(site, nights):
    night = nights.sel(period="2021-06-02", closure="sharp")
    start, end = (pd.Timestamp(night[f"period_{edge}"].item()) for edge in ("start", "end"))
    keys = {"start": start, "duration": (end - start).total_seconds(), "closure": "sharp"}
    run = scm.run(scm.load_case(site, keys | {"output.heights": [10], "output.interval": 60}))
    own = night.isel(time=night.period_index == 1)
    alone = run.wind_speed.sel(height=10).rolling(time=31, center=True).mean().sel(time=own.time)
    np.testing.assert_allclose(own.run_speed.sel(z=10), alone, atol=0.02)


def test_the_summary_counts_the_nights_with_warnings(nights):
    warned = xr.zeros_like(nights.warned)
    warned.loc["sharp", ["2021-06-01", "2021-06-02"]] = 1
    words = summary(nights.assign(warned=warned))
    assert "warned on 2 nights" in words and "warnings are in report.html" in words


def _failing(monkeypatch, closure, days):
    solve = runs.solve_member

    def solve_or_fail(case, *rest):
        if case.closure.name == closure and case.start.day in days:
            raise scm.RunError("it blew up")
        return solve(case, *rest)

    monkeypatch.setattr(runs, "solve_member", solve_or_fail)


def test_a_night_on_which_one_closure_fails_is_left_out_for_all(site, monkeypatch):
    _failing(monkeypatch, "sharp", [2])
    result = scm.compare(site, CLOSURES, each="night", workers=1)
    assert result.reason.sel(period="2021-06-02") == "sharp failed: it blew up"
    assert "2021-06-02" not in set(pair_table(result).period)
    assert np.isfinite(result["rank"]).all()


def test_a_closure_that_mostly_fails_costs_the_others_no_night(site, nights, monkeypatch):
    _failing(monkeypatch, "sharp", [1, 2, 4])
    result = scm.compare(site, CLOSURES, each="night", workers=1)
    assert result.status.values.tolist() == ["done", "failed"]
    assert np.isnan(result["rank"][1]) and set(pair_table(result).closure) == {"sorbjan"}
    assert result.overall_error[0] == nights.overall_error[0]


def test_the_command_writes_its_tables_and_keeps_text_as_text(site, scm_command):
    name = "<b>$x_$"
    status, output, _ = scm_command(
        "compare", site, "--each", "night", "--closures", "sorbjan,sharp", "--set", f"name={name}",
        "--workers", 1, "-o", "out",
    )  # fmt: skip
    assert status == 0 and "5 of 6 nights" in output and "Skipped 2021-06-03" in output
    assert pd.read_csv("out/periods.csv").scored.tolist() == [1, 1, 0, 1, 1, 1]
    pairs = pd.read_csv("out/pairs.csv")
    assert list(pairs) == ["closure", "period", "time", "z", "quantity", "run", "measured"]
    assert set(pairs.quantity) == {"speed", "theta", "ustar", "sigma_w"}
    assert "yardstick" in set(pd.read_csv("out/errors.csv").closure)
    page = Path("out/report.html").read_text("utf-8")
    assert name not in page and "&lt;b&gt;" in page and page.count("<img") == len(GROUPS)
    stored = xr.load_dataset("out/compare.nc")
    assert pd.read_csv("out/scores.csv").overall_error[0] == pytest.approx(
        stored.overall_error.min()
    )


def test_a_study_file_takes_a_length_within_the_dates_that_it_sets(site):
    study = site.with_name("study.yaml")
    study.write_text(
        "study: compare\ncase: site.yaml\neach: 12h\nclosures: [sorbjan]\n"
        "set: {start: 2021-06-01 18:00, duration: 1 d}\n"
    )
    assert scm.compare(study).period.values.tolist() == ["2021-06-01T18:00", "2021-06-02T06:00"]


def test_the_yardstick_gains_nothing_from_a_top_sensor_that_often_fails(tmp_path):
    """It must predict every scored value, and must not be told one."""
    table = mast_table(4)
    winds = table.columns[table.columns.str.startswith("speed")]
    table[winds] *= np.random.default_rng(0).uniform(0.97, 1.03, table[winds].shape)
    for gap in (slice(60, 108), slice(60, 156)):  # one night of four, and two
        table.loc[gap, winds[-1]] = np.nan
        found = scm.compare(write_mast(tmp_path, table), ["sorbjan"], each="night", workers=1)
        errors = (found.yardstick_speed - found.measured_speed).values[found.speed_is_scored > 0]
        assert np.isfinite(errors).all()
        assert np.mean(np.abs(errors) < 1e-9) < 0.05


def test_one_period_has_no_interval_and_no_yardstick(site):
    case = scm.load_case(site, {"start": "2021-06-01 12:00", "duration": "1 d"})
    result = scm.compare(case, CLOSURES, each="night", workers=1)
    assert np.isnan(result.overall_error_interval).all() and np.isnan(
        result.yardstick_overall_error
    )
    assert len(scm.plot(result, panels=list(GROUPS)).axes) > 10


def test_without_each_a_mast_still_judges_its_own_run(site, nights):
    result = scm.compare(site, CLOSURES, workers=1)
    assert result.overall_error.values.tolist() == nights.period_error[:, 0].values.tolist()


def test_a_mast_judges_nights_from_era5(site, tmp_path):
    flow, hours = Flow(), range(0, 75, 1)
    files = [flow.write_levels(tmp_path / "levels.nc", hours=hours)]
    files.append(flow.write_surface(tmp_path / "surface.nc", hours=hours))
    case = {"base": [str(file) for file in files], "site": SITE}
    result = scm.compare(case, ["sorbjan"], reference=site.with_name("nights.csv"), each="night")
    assert result.scored.values.tolist() == [1, 1, 0, 0, 0, 0]  # the files end on 4 June at 02:00
    assert pair_table(result).query("quantity == 'speed'").z.max() == 60


@pytest.mark.parametrize(
    "words, message",
    [
        (["gabls1", "--each", "night"], "there is none"),
        (["SITE", "--each", "nite"], "night, day, or a length"),
        (["--suite", "les", "--each", "night"], "a suite has none"),
        (["SITE", "SITE", "--each", "night"], "one case at a time"),
        (["SITE", "--each", "night", "--set", "grid.levles=3"], "unknown key"),
    ],
)
def test_bad_requests_are_explained(site, scm_command, words, message):
    status, _, errors = scm_command("compare", *(site if w == "SITE" else w for w in words))
    assert status == 2 and message in errors


def test_a_reference_has_its_clock_and_its_sensors_questioned(site, tmp_path):
    table, path = mast_table(days=2), tmp_path / "local.csv"
    table["time"] = table.time.dt.tz_localize(None)
    table["speed_20m (m/s)"] = 0.0
    winds = table.filter(regex="^time|^speed")  # the yardstick needs no thermometer
    winds.to_csv(path, index=False)
    with pytest.warns(scm.ModelWarning) as caught:
        scm.compare(site, ["sorbjan"], reference=path, each="night")
    said = " ".join(str(warning.message) for warning in caught)
    assert "states no time zone" in said and "stuck: speed at 20 m" in said
    assert all(warning.category is scm.ModelWarning for warning in caught)
    winds.assign(SW_IN=np.where(table.time.dt.hour < 5, 500, 0)).to_csv(path, index=False)
    with pytest.raises(scm.InputError, match="Is the clock local"):
        scm.compare(site, ["sorbjan"], reference=path, each="night")
