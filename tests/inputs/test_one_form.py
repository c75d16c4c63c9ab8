"""One true night at a mast, written in many layouts, gives its numbers to every user of files."""

import random
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import scm
from scm.errors import ModelWarning
from scm.studies.references.user_files import read_reference

START, PERIOD, RECORDS = pd.Timestamp("2024-05-31 22:00"), 1800.0, 6
Z = np.array([2.0, 8.0, 30.0])
HOURS = np.arange(RECORDS)[:, None] / 2
U, V = 1 + np.log(Z) + 0.2 * HOURS, -2 + 0.05 * Z - 0.1 * HOURS
THETA = 285 + 0.4 * np.log(Z) - 0.3 * HOURS  # with 1000 hPa at the ground
HEAT_FLUX = -20 - 2 * HOURS[:, 0]
MIDDLES = (np.arange(RECORDS) + 0.5) * PERIOD
SHARES = {"start": 0, "middle": 0.5, "end": 1}
CASE = {
    "start": str(START),
    "duration": RECORDS * PERIOD,
    "site": {"latitude": 52},
    "grid": {"top": 30, "levels": 8},
    "initial": {"u": 3, "theta": 285},
    "surface": {"z0m": 0.03, "heat_flux": 0},
}


def profiles(choose):
    """For each name: the values on (time, z), and their unit."""
    units, factor = choose.choice([("m/s", 1), ("km/h", 3.6), ("kt", 3600 / 1852)])
    if choose.random() < 0.5:
        columns = {"u": (U * factor, units), "v": (V * factor, units)}
    else:
        columns = {
            choose.choice(["speed", "WS", "wspd"]): (np.hypot(U, V) * factor, units),
            choose.choice(["direction", "WD"]): (np.degrees(np.arctan2(-U, -V)) % 360, "deg"),
        }
    kelvin = THETA - 9.81 / 1005 * Z
    name, *column = choose.choice(
        [
            ("theta", THETA, "K"),
            ("temperature", kelvin, "K"),
            ("T", kelvin - 273.15, "degC"),
            ("Tair", 1.8 * kelvin - 459.67, "degF"),
        ]
    )
    return columns | {name: tuple(column)}


def clock(choose, stamps, as_text):
    """The records' times, and their unit."""
    seconds = MIDDLES + (SHARES[stamps] - 0.5) * PERIOD
    ahead = choose.choice([0, 2, -6])
    origin = f"{START + pd.Timedelta(hours=ahead)} {ahead:+03}:00"
    forms = [(seconds, "s"), (seconds / 3600, "h"), (seconds / 60, f"minutes since {origin}")]
    if as_text:
        local = START + pd.to_timedelta(seconds + 3600 * ahead, "s")
        patterns = ["%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p"]
        forms += [(local.strftime(each) + f"{ahead:+03}:00", "") for each in patterns]
    return choose.choice(forms)


def wide(columns):
    return {
        f"{name}_{z:g}m": (values[:, level], units)
        for name, (values, units) in columns.items()
        for level, z in enumerate(Z)
    }


def write_table(path, columns, flux, stamps, choose):
    time, time_units = clock(choose, stamps, as_text=True)
    if choose.random() < 0.5:
        columns = {"time": (time, time_units), **wide(columns), "H": (flux, "W/m2")}
    else:
        columns = {
            "time": (np.repeat(time, len(Z)), time_units),
            "z": (np.tile(Z, RECORDS), "m"),
            **{name: (values.ravel(), units) for name, (values, units) in columns.items()},
        }
    table = pd.DataFrame({f"{k} [{u}]" if u else k: v for k, (v, u) in columns.items()})
    separator, decimal = choose.choice([(",", "."), (";", ","), ("\t", ".")])
    text = table[:: choose.choice([1, -1])].to_csv(
        sep=separator, decimal=decimal, index=False, lineterminator=choose.choice(["\n", "\r\n"])
    )
    notes = f"# Mât 3\n# Time stamps mark the {stamps} of the period.\n"
    path.write_bytes((notes + text).encode(choose.choice(["utf-8", "utf-16", "cp1252"])))
    return "H" in columns


def write_netcdf(path, columns, flux, stamps, choose):
    time, units = clock(choose, stamps, as_text=False)
    described = {"units": units, "comment": f"{stamps} of the averaging period"}
    data = xr.Dataset(coords={"time": ("time", time, described)})
    if choose.random() < 0.5:
        data.update({name: ("time", v, {"units": u}) for name, (v, u) in wide(columns).items()})
    else:
        data.update({name: (("time", "z"), v, {"units": u}) for name, (v, u) in columns.items()})
        data = data.assign_coords(z=("z", Z, {"units": "m"}))
        data = data.isel(z=slice(None, None, choose.choice([1, -1])))
        data = data.transpose(*choose.sample(["time", "z"], 2))
    way = choose.choice(["up", "down"])
    data["H"] = "time", flux if way == "up" else -flux, {"units": "W m-2", "positive": way}
    data.to_netcdf(path, format=choose.choice(["NETCDF3_CLASSIC", "NETCDF4"]))
    return True


@pytest.mark.parametrize("seed", range(30))
def test_forcing_reference_and_diagnosis_get_the_true_values(tmp_path, seed):
    choose = random.Random(seed)
    write, name = choose.choice([(write_table, "a.csv")] * 2 + [(write_netcdf, "a.nc")])
    path, stamps = tmp_path / name, choose.choice(list(SHARES))
    has_flux = write(path, profiles(choose), HEAT_FLUX, stamps, choose)
    truth, source = {"u": U, "v": V, "theta": THETA}, {"file": str(path)}

    nudging = {name: {"target": source, "timescale": 600} for name in truth}
    changes = {"forcing.nudging": nudging} | ({"surface.heat_flux": source} if has_flux else {})
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # of the air below 2 m
        case = scm.load_case(CASE, changes)
    for name, values in truth.items():
        target = getattr(case.forcing.nudging, name).target
        table = xr.DataArray(np.array(target.values), {"t": [*target.time], "z": [*target.z]})
        assert_allclose(table.sel(t=MIDDLES, z=Z), values, atol=2e-3, err_msg=name)
    if has_flux:
        flux = case.surface.heat_flux
        assert_allclose(np.interp(MIDDLES, flux.time, np.ravel(flux.values)), HEAT_FLUX)

    reference = read_reference([path], case)
    assert_allclose(reference.windows, MIDDLES[:, None] + [-PERIOD / 2, PERIOD / 2])
    assert_allclose(reference.z, Z)
    assert_allclose([reference.profiles["u"], reference.profiles["v"]], [U, V], atol=1e-6)
    if "theta" in reference.profiles:
        assert_allclose(reference.profiles["theta"], THETA, atol=1e-3)
    else:
        assert_allclose(reference.profiles["temperature"], THETA - 9.81 / 1005 * Z, atol=1e-6)
    if has_flux:
        assert_allclose(reference.series["surface_heat_flux"], HEAT_FLUX)

    plain = xr.Dataset(
        {name: (("time", "z"), values) for name, values in truth.items()},
        {"time": ("time", MIDDLES, {"units": "s"}), "z": Z},
    )
    found, expected = scm.diagnose(path), scm.diagnose(plain)
    for name in ("shear", "theta_gradient", "sigma_w"):
        assert np.isfinite(expected[name]).any()
        assert_allclose(found[name], expected[name], rtol=1e-3, err_msg=name)
