"""Towers and stations as references."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scm
from scm.studies.references import load_reference
from scm.studies.references.built_in import built_in_reference

HEIGHTS = [2.0, 10.0, 80.0]
# At the equinox on the meridian of Greenwich: the sun rises at about 06:07 UTC.
PLACE = {"start": "2020-03-20 01:00", "site": {"latitude": 45, "longitude": 0}}
CASE = scm.load_case("gabls1", PLACE | {"output.heights": HEIGHTS, "grid.levels": 32})


@pytest.fixture(scope="module")
def mast():
    """What a mast would record of the case's own run, every hour."""
    run = scm.run(CASE)[["wind_speed", "wind_direction", "temperature"]]
    return run.isel(time=slice(6, None, 6)).drop_vars("elapsed").drop_attrs(deep=False)


def errors(reference, **options):
    return scm.compare(CASE, ["sorbjan"], reference=reference, **options).isel(closure=0)


def wide_table(mast, names):
    columns = {
        pattern.format(height): mast[name].sel(height=height).to_pandas()
        - 273.15 * ("T" in pattern)
        for name, pattern in zip(mast, names, strict=True)
        for height in HEIGHTS
    }
    return pd.DataFrame(columns)


def test_known_offsets_by_night_and_day(mast):
    """Expected by construction: 1 K before sunrise, at 2 m alone, below the first level."""
    offset = (mast.height == 2) * (mast.time.dt.hour <= 6)
    station = xr.Dataset({"temperature": mast.temperature - offset})
    result = errors(station)
    assert result.reference_day.values.tolist() == [0] * 5 + [1] * 4
    assert result.temperature_rmse_night == pytest.approx(3**-0.5)
    assert result.temperature_rmse_day == pytest.approx(0, abs=1e-9)
    np.testing.assert_allclose(result.sampled_temperature, mast.temperature)


def test_a_logger_table_with_heights_in_its_names(mast, scm_command):
    """Expected: no error, since the table is the run's own."""
    wide_table(mast, ["WS_{:g}m (m/s)", "WD_{:g}m (deg)", "T_{:g}m (degC)"]).to_csv("tower.csv")
    Path("case.yaml").write_text(scm.run(CASE).attrs["case"], encoding="utf-8")
    words = "compare case.yaml --closures sorbjan,louis --reference tower.csv -o out"
    assert scm_command(*words.split())[0] == 0
    result = xr.load_dataset("out/compare.nc")
    assert result.overall_error.quantities == "wind temperature"
    np.testing.assert_allclose(
        result[["wind_rmse", "temperature_rmse"]].to_dataarray()[:, 0], 0, atol=1e-4
    )
    assert result.reference_z.values.tolist() == HEIGHTS
    titles = [panel.get_title() for panel in scm.plot(result).axes]
    assert titles == [*["at 2 m", "at 10 m", "at 80 m"] * 2, *["mean by night", "mean by day"] * 2]
    assert "RMS error by night" in Path("out/report.html").read_text(encoding="utf-8")


def test_speed_and_direction_on_an_axis_of_heights(mast):
    assert errors(mast).wind_rmse == pytest.approx(0, abs=1e-6)


def test_a_record_longer_than_the_run_is_cut_with_a_warning(mast):
    early = mast[["temperature"]].assign_coords(time=mast.time - np.timedelta64(4, "h"))
    with pytest.warns(scm.ModelWarning, match="only the 6 of its 9 times"):
        assert errors(early).sizes["reference_window"] == 6
    with pytest.raises(scm.InputError, match="covers 25 to 33 h"):
        errors(mast[["temperature"]].assign_coords(time=mast.time + np.timedelta64(1, "D")))


def test_fluxes_at_the_ground_are_scored_but_not_ranked(mast):
    """Expected by construction: 5 W/m² from the run's own flux."""
    flux = scm.run(CASE).surface_heat_flux.sel(time=mast.time).drop_vars("elapsed")
    result = errors(mast[["temperature"]].assign(surface_heat_flux=flux + 5))
    assert result.surface_heat_flux_bias == pytest.approx(-5)
    assert result.overall_error == pytest.approx(0, abs=1e-9)


def test_cabauw_hourly_means_are_those_of_the_archive(shared_data):
    """Expected: the archive's own tower file, which is independent of the GABLS3 extract."""
    path = shared_data / "cabauw" / "cesar_tower_meteo_lc1_t10_v1.0_200607.nc"
    tower = xr.load_dataset(path, decode_times=False).isel(time=slice(72, 216)).sortby("z")
    hourly = tower[["TA", "F"]].coarsen(time=6).mean()
    reference = built_in_reference("gabls3_cabauw")
    np.testing.assert_allclose(reference.profiles["temperature"], hourly.TA, atol=0.15)
    np.testing.assert_allclose(reference.profiles["speed"][:, 1:], hourly.F[:, 1:], atol=0.1)


def test_a_continued_run_is_scored_on_its_own_part(mast):
    """Expected: the unbroken run's values, from the fourth hour on."""
    earlier = scm.run(scm.load_case(CASE, {"duration": "4 h"}))
    later = scm.load_case({"continue_from": earlier, "duration": "9 h"})
    with pytest.warns(scm.ModelWarning, match="only the 6 of its 9 times"):
        result = scm.compare(later, ["sorbjan"], reference=mast[["temperature"]])
    assert result.temperature_rmse.item() < 0.005


def test_one_profile_of_temperature_is_scored_and_drawn(mast):
    result = scm.compare(CASE, ["sorbjan"], reference=mast[["temperature"]].isel(time=-1) + 0.5)
    assert result.temperature_bias.item() == pytest.approx(-0.5)
    assert "temperature (K)" in [panel.get_xlabel() for panel in scm.plot(result).axes]


def test_gabls3_is_scored_against_cabauw_whatever_its_land():
    """Expected: night while the measured sunshine is under 10 W/m², and means by xarray."""
    case = scm.load_case("gabls3", {"closure": "troen_mahrt", "surface.land.albedo": 0.2})
    with warnings.catch_warnings(action="ignore", category=scm.ModelWarning):
        result = scm.compare(case, ["troen_mahrt"])
    assert result.reference == "gabls3_cabauw"
    np.testing.assert_array_equal(result.reference_day, result.reference_shortwave_down > 10)
    assert result.soil_temperature.dims == ("closure", "time", "depth")
    hourly = result.shortwave_down[0].rolling(time=2).mean()[1:].coarsen(time=6).mean()
    error = hourly.values - result.reference_shortwave_down.values
    assert result.shortwave_down_rmse.item() == pytest.approx(np.sqrt(np.mean(error**2)))


def test_sonics_ustar_is_scored_at_each_height(mast):
    """Expected by construction: the root of the run's own stress, plus 0.02 m/s."""
    run = scm.run(CASE).sel(time=mast.time).drop_vars("elapsed")
    stress = run[["uw", "vw"]].interp(z_face=mast.height).drop_vars("z_face")
    station = mast.assign(ustar=(np.hypot(stress.uw, stress.vw) ** 0.5 + 0.02).drop_attrs())
    result = errors(station)
    assert result.reference_ustar.dims == ("reference_window", "reference_z")
    assert result.ustar_bias == pytest.approx(-0.02) and result.ustar_rmse == pytest.approx(0.02)
    assert result.overall_error == pytest.approx(0, abs=1e-5)
    assert scm.plot(scm.compare(CASE, ["sorbjan"], reference=station)).axes
    both = errors(station.assign(ust=run.ustar + 0.05))
    assert both.ustar_bias == pytest.approx(-0.05) and both.local_ustar_bias == pytest.approx(-0.02)


@pytest.mark.filterwarnings("ignore::scm.ModelWarning")
def test_cases99_gives_ustar_at_its_eight_sonics(shared_data):
    """Expected: the file's own covariances at 10 m."""
    path = shared_data / "cases99" / "cases.991007.nc"
    reference = load_reference(path, scm.load_case(CASE, {"start": "1999-10-07"}))
    ustar = reference.profiles["ustar"]
    assert reference.z[np.isfinite(ustar).any(axis=0)].tolist() == [1.5, 5, 10, 20, 30, 40, 50, 55]
    raw = xr.load_dataset(path, decode_times=False).isel(time=slice(len(ustar)))
    expected = np.hypot(raw.u_w_10m, raw.v_w_10m) ** 0.5
    np.testing.assert_allclose(ustar[:, reference.z == 10].ravel(), expected, rtol=1e-6)
