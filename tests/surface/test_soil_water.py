"""The soil's store of water, and a saturated surface."""

import warnings

import numpy as np
import pytest
from helpers import ROOT, result

import scm
from scm.surface.soil_water import water_response

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")

DESERT, SEA = (ROOT / "tests/surface/inputs" / name for name in ("desert.yaml", "sea.yaml"))
R, L = 287.04, 2.501e6
SHORT = {"duration": "12 h", "grid.levels": 24}
SHOWER = {"time": [0, 3600, 7200, 10800, 43200], "values": [0, 0, 30, 0, 0]}  # 30 mm in all


def land(**keys):
    return {f"surface.land.{key}": value for key, value in keys.items()}


def simulate(case, keys):
    return scm.run(scm.load_case(case, keys))


def density(run, pressure=97000):
    return pressure / (R * run.attrs["reference_theta"] * (pressure / 1e5) ** (2 / 7))


def test_a_desert_evaporates_under_half_a_millimetre_on_each_day():
    run = simulate(DESERT, land(soil_water=0.05))
    daily = np.diff(density(run) * run.integrated_wq[run.elapsed % 86400 == 0])
    assert len(daily) == 2 and 0.5 > daily[0] > daily[1] > 0


@pytest.mark.parametrize(
    ("keys", "rain"),
    [
        (land(soil_water=0.6), 0),
        (land(soil_water=0.5, rain=SHOWER), 30),
        (land(preset="grass", soil_water=0.4, water_capacity=1), 0),
        (land(preset="grass", soil_water=1, rain="24 mm/d"), 12),
    ],
)
def test_the_water_of_air_and_soil_together_is_conserved(keys, rain):
    run = simulate(DESERT, SHORT | keys)
    air = density(run) * run.q.values @ np.diff(run.z_face)
    total = air + run.soil_water.values * run.soil_water.capacity_in_mm + run.integrated_runoff
    assert float(total[-1] - total[0]) == pytest.approx(rain, abs=1e-9)
    assert air[-1] - air[0] > 0.3
    assert run.soil_water.min() > -1e-3 and run.soil_water.max() < 1.001
    assert (run.integrated_runoff[-1] > 0) == (rain > 0)


def test_deposited_fog_reaches_the_soil():
    run = simulate("fog", {"duration": "8 h", "grid.levels": 48} | land(soil_water=0.5))
    air = density(run, 102000) * run.q_total.values @ np.diff(run.z_face)
    soil = run.soil_water.values * run.soil_water.capacity_in_mm
    assert run.q_liquid[-1, 0] > 1e-4 and soil[-1] - soil[0] > 0.03
    assert air + soil == pytest.approx(air[0] + soil[0], abs=1e-9)


def test_dew_wets_an_empty_soil():
    night = {"start": "2020-06-21 19:00", "duration": "6 h", "initial.relative_humidity": 0.9}
    run = simulate(DESERT, SHORT | night | {"initial.soil_temperature": 290} | land(soil_water=0))
    dew = -density(run) * float(run.integrated_wq[-1])
    assert dew > 0.05 and float(run.soil_water[-1]) * 24 == pytest.approx(dew)


def test_grass_on_a_full_store_is_grass_without_one_and_a_drier_one_raises_its_resistance():
    def latent(**keys):
        return result(DESERT, SHORT | land(preset="grass", **keys))["latent_heat_flux"]

    assert latent(soil_water=1) == pytest.approx(latent(), abs=1)
    # ecLand's 1/f₂ is 0.36 at w = 0.2.
    drier = latent(soil_water=0.2, water_capacity=5000)
    assert drier == pytest.approx(latent(resistance=50 / 0.36), abs=2)


def test_bare_soil_resists_about_as_sellers_measured():
    for share in np.linspace(0.2, 1, 17):
        ratio = np.exp(8.206 - 4.255 * share) * water_response(share, True) / 50
        assert 1 < ratio < 2.2


def test_a_continued_run_has_the_water_of_an_unbroken_one():
    keys = SHORT | land(soil_water=0.6)
    first = simulate(DESERT, keys | {"duration": "6 h"})
    second, whole = simulate(DESERT, keys | {"continue_from": first}), simulate(DESERT, keys)
    assert float(second.soil_water[0]) == float(first.soil_water[-1]) < 0.58
    assert float(second.soil_water[-1]) == pytest.approx(float(whole.soil_water[-1]), abs=1e-4)


def test_a_sweep_varies_and_keeps_it():
    study = scm.sweep(scm.load_case(DESERT, SHORT), land(soil_water=[0.1, 0.9]), workers=1)
    last = np.ravel(study.soil_water.isel(time=-1, missing_dims="ignore"))
    assert 0 < 0.1 - last[0] < 0.9 - last[1]


@pytest.mark.parametrize(
    ("case", "said", "remedy"),
    [
        (DESERT, "surface.land.soil_water", land(soil_water=0.05)),
        (SEA, "surface.q: saturated", {"surface.q": "saturated"}),
        (SEA, "surface.wq to 0", {"surface.wq": 0}),
    ],
)
def test_a_surface_with_unlikely_evaporation_warns_until_the_advice_is_taken(case, said, remedy):
    assert said in simulate(case, {"duration": 600}).attrs["warnings"]
    assert said not in simulate(case, {"duration": 600} | remedy).attrs.get("warnings", "")


@pytest.mark.parametrize(
    ("case", "keys", "said"),
    [
        (DESERT, land(rain=1), "rain: it needs soil_water"),
        (DESERT, land(soil_water=30), "per cent"),
        (DESERT, land(preset="snow", soil_water=0.5), "raising the resistance"),
        (DESERT, land(soil_water=0.5) | {"initial.relative_humidity": None}, "the case is dry"),
        (SEA, {"surface.q": "wet"}, "or saturated"),
        (SEA, {"surface.q": "saturated", "surface.heat_flux": 10}, "the surface's temperature"),
    ],
)
def test_what_cannot_be_run_is_refused_by_name(case, keys, said):
    with pytest.raises(scm.InputError, match=said):
        scm.load_case(case, keys)


def test_the_tropical_sea_gives_about_200_watts():
    latent = 1.16 * L * result(SEA, {"surface.q": "saturated"})["wq"][:, 0]
    assert latent.mean() == pytest.approx(200, rel=0.2)


# The saturation pressures in Pa are from the Smithsonian tables: over water at 30 °C, and over ice.
@pytest.mark.parametrize(
    ("z0m", "celsius", "vapour"),
    [("charnock", 30, 0.98 * 4243), (0.01, 30, 4243), (0.01, -20, 103.2)],
)
def test_a_saturated_surface_follows_its_temperature(z0m, celsius, vapour):
    warming = {"time": [0, 3600], "values": [celsius - 5, celsius], "units": "degC"}
    keys = {"duration": 3600, "surface.z0m": z0m, "surface.temperature": warming}
    run = result(SEA, keys | {"surface.q": "saturated"})
    # Heat and vapour cross the surface layer alike, so their fluxes give the surface's q.
    exchange = run["wtheta"][-1, 0] / (run["surface_theta"][-1] - run["theta"][-1, 0])
    q = run["q"][-1, 0] + run["wq"][-1, 0] / exchange
    assert q == pytest.approx(0.622 * vapour / (1e5 - 0.378 * vapour), rel=2e-3)


def test_a_new_run_from_an_earlier_one_warns_until_its_soil_water_is_the_same():
    keys = SHORT | land(soil_water=0.6) | {"duration": "6 h"}
    first = simulate(DESERT, keys)
    left, keys = round(float(first.soil_water[-1]), 2), keys | {"initial.file": first}
    with pytest.warns(scm.ModelWarning, match=f"set surface.land.soil_water to {left:.2f}"):
        scm.load_case(DESERT, keys)
    with warnings.catch_warnings(record=True, action="always") as caught:
        scm.load_case(DESERT, keys | land(soil_water=left))
    assert not any("soil_water" in str(warning.message) for warning in caught)
