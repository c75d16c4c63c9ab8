"""ERA5 forcing as LS2D writes it: a day at Cabauw, and a small made-up file."""

import numpy as np
import pytest
import xarray as xr
from ls2d_file import write_sea

import scm
from scm.model import solve


@pytest.fixture
def at_sea(tmp_path):
    write_sea(tmp_path / "sea.nc")
    return tmp_path / "sea.nc"


@pytest.mark.filterwarnings("error::scm.ModelWarning")
def test_keys_of_a_small_file(at_sea):
    with pytest.warns(scm.ModelWarning, match="the default is unified_edmf"):
        case = scm.load_case(at_sea)
    assert (str(case.start), case.duration) == ("2020-02-01 06:00:00", 10800)
    assert (case.site.latitude, case.site.longitude) == (13.1, -57.7)
    assert (case.surface.z0m, case.surface.wtheta) == ("charnock", 0.01)
    assert case.surface.latent_heat_flux == pytest.approx(2.501e6 * 1e-5)
    assert case.forcing.nudging.theta.target == case.initial.theta_l
    assert case.clouds and case.initial.q_total == 0.005
    assert scm.load_case(at_sea, {"closure": "unified"}).closure.name == "unified"
    assert 100 < case.forcing.nudging.q.above < case.grid.top
    assert not scm.load_case(at_sea, ignore="moisture").humid
    assert scm.load_case(at_sea, ignore="clouds").closure.name == "unified"


def test_evaporation_is_a_mass_flux_unless_it_came_from_googles_copy(at_sea):
    file = xr.load_dataset(at_sea).assign_attrs(source="ERA5 (Google ARCO) + (LS)²D")
    file.to_netcdf(at_sea)
    assert scm.load_case(at_sea, {"closure": "unified"}).surface.wq == 1e-5


@pytest.mark.filterwarnings("ignore:the air saturates")
def test_latent_heat_flux_at_cabauw_is_era5s(shared_data):
    """ERA5's is the latent heat times its evaporation, which LS2D copies into `wq`."""
    path = shared_data / "ls2d/ls2d_20160815.nc"
    run = scm.run(scm.load_case(path, {"closure": "unified", "grid.levels": 24}, ignore="clouds"))
    assert 2.501e6 * xr.load_dataset(path).wq.max() == pytest.approx(218, abs=1)
    assert run.latent_heat_flux.max() == pytest.approx(218, abs=1)


def test_day_at_cabauw_stays_with_era5_until_its_clouds_form(shared_data):
    path = shared_data / "ls2d/ls2d_20160815.nc"
    file = xr.load_dataset(path)
    as_labelled = {"surface.wq": {"time": file.time_sec.values, "values": file.wq.values}}
    result = solve(scm.load_case(path, as_labelled, ignore="clouds"))
    assert result["theta"][-1, 0] == pytest.approx(288.0332, abs=0.005)  # as in release 0.2
    assert result.case.site.latitude == pytest.approx(51.97, abs=0.01)
    assert ["saturate" in warning for warning in result.warnings] == [True]
    assert largest_error(result, path) < 1.5


def largest_error(result, path):
    """In θ below 500 m, at ERA5's hours before the air first saturates."""
    cloudy = (result["relative_humidity"] >= 1).any(axis=1)
    era5 = xr.load_dataset(path).swap_dims(time="time_sec").thl
    clear = np.flatnonzero((result.times % 3600 == 0) & (np.cumsum(cloudy) == 0))
    assert len(clear) > 1
    low = result.z <= 500
    expected = era5.interp(time_sec=result.times[clear], z=result.z[low]).values
    return np.nanmax(np.abs(result["theta"][clear][:, low] - expected))


def test_day_at_cabauw_over_our_land(shared_data):
    path = shared_data / "ls2d/ls2d_20160815.nc"
    with pytest.raises(scm.InputError, match=r"site\.longitude: it is missing"):
        scm.load_case(path, {"surface.land": "grass"})
    case = scm.load_case(path, {"surface.land": "grass", "site.longitude": 4.93}, ignore="clouds")
    assert (case.radiation.scheme, case.surface.wq) == ("clear_sky", None)
    assert case.initial.soil_temperature.values[0, 0] == pytest.approx(287.164, abs=1e-3)
    result = solve(case)
    assert result["theta"][-1, 0] == pytest.approx(289.031, abs=0.005)  # as in release 0.2
    assert largest_error(result, path) < 1.5


@pytest.mark.filterwarnings("ignore:.*names no closure")
def test_cloudy_day_at_cabauw_stays_within_1_k_of_era5(shared_data):
    """At every hour to 18 UTC, from ERA5's lowest level, at 10 m, up to 500 m."""
    path = shared_data / "ls2d/ls2d_20160815.nc"
    run = scm.run(scm.load_case(path, {"surface.land": "grass", "site.longitude": 4.93}))
    era5 = xr.load_dataset(path).thl
    ours = run.theta_l.sel(time=era5.time, z=slice(10, 500))
    assert abs(ours - era5.interp(z=ours.z)).max() < 1
    assert run.liquid_water_path.max() > 1e-3
