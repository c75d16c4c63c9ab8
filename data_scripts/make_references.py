"""Make the tables of the built-in references from the archives that they summarise.

python data_scripts/make_references.py ../shared/data

GABLS1 and DYCOMS include the subgrid energy. Their σu and σv are estimated from the variances
along the grid's axes, and GABLS1's wind blows at up to 35° to those, so trust its TKE more.
GABLS1's u* is 0.269 m/s, from the stress profiles; the archive's time series give 0.280 m/s.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from scm.constants import HEAT_CAPACITY, LATENT_HEAT
from scm.diagnostics import bulk
from scm.inputs.cells import without_fills
from scm.output.csv_writer import write_csv
from scm.studies.references.built_in import BUILT_IN, FOLDER, table_paths
from scm.studies.references.moments import along_and_across
from scm.studies.references.profiles import SERIES_UNITS, UNITS
from scm.studies.scoring import layer_depths
from scm.thermodynamics import hydrostatic_exner, virtual_theta

DIGITS = 6
HEIGHT_COUNT = 40
# The resolved deviations lack the small eddies near the ground, and hold gravity waves aloft.
RESOLVED = {  # in shares of the depth
    "sigma_w": (0.15, 0.85),
    "sigma_theta": (0.15, 1.2),
    "sigma_u": (0.1, 0.85),
    "sigma_v": (0.1, 0.85),
    "tke": (0.15, 0.85),
}
SIGMAS = "sigma_u sigma_v sigma_w"

Run = dict[str, tuple[np.ndarray, np.ndarray]]  # the heights and values of each quantity


class Window(NamedTuple):
    """Each quantity has a row for each simulation."""

    hours: tuple[float, float]
    z: np.ndarray
    profiles: dict[str, np.ndarray]
    bulk: dict[str, list[float]]


def heights_up_to(top: float) -> np.ndarray:
    return np.linspace(0, top, HEIGHT_COUNT + 1)[1:]


def at_heights(z: np.ndarray, runs: list[Run]) -> dict[str, np.ndarray]:
    return {
        name: np.array([np.interp(z, *run[name]) for run in runs if name in run])
        for name in UNITS
        if name in runs[0]
    }


def velocity_moments(z: np.ndarray, variances: np.ndarray, wind: Run) -> Run:
    """σu, σv, σw and the TKE, from the variances along x, y and z."""
    uu, vv, ww = variances.clip(min=0)
    along, across = along_and_across(uu, vv, *(np.interp(z, *wind[name]) for name in "uv"))
    sigmas = dict(zip(SIGMAS.split(), np.sqrt([along, across, ww]), strict=True))
    return {name: (z, values) for name, values in (sigmas | {"tke": (uu + vv + ww) / 2}).items()}


def read_set(folder: Path, letter: str) -> np.ndarray:
    """One row for each variable of the 8-9 h mean, at and above the ground."""
    text = (folder / f"{folder.name}_{letter}9_128.dat").read_text(encoding="latin-1")
    count, *numbers = text.split("\n", 1)[1].replace("NaNQ", "nan").split()
    rows = without_fills(np.array(numbers, float)).reshape(-1, int(count))
    return rows[:, rows[0] >= 0]


def gabls1_profiles(folder: Path) -> Run:
    z_mean, u, v, theta = read_set(folder, "A")
    z_variance, *resolved, _, subgrid_tke, theta_variance = read_set(folder, "B")
    z_flux, *parts = read_set(folder, "C")
    uw, vw, wtheta = (parts[k] + parts[k + 1] for k in (0, 2, 4))  # resolved plus subgrid
    variances = resolved + 2 / 3 * np.nan_to_num(subgrid_tke)  # CORA gives no subgrid energy
    wind = {"u": (z_mean, u), "v": (z_mean, v)}
    return {
        **wind,
        **velocity_moments(z_variance, variances, wind),
        "speed": (z_mean, np.hypot(u, v)),
        "theta": (z_mean, theta),
        "uw": (z_flux, uw),
        "vw": (z_flux, vw),
        "wtheta": (z_flux, wtheta),
        "sigma_theta": (z_variance, np.sqrt(theta_variance.clip(min=0))),
    }


def gabls1_bulk(run: Run) -> dict[str, float]:
    """By the model's own definitions. A run's lowest flux level stands for its surface."""
    z, speed = run["speed"]
    first = int(np.argmax(z > 0))
    stress = np.hypot(run["uw"][1], run["vw"][1])
    jet_speed, jet_height = bulk.jet(z, speed, *np.zeros((3, len(z))))
    figures = {
        "ustar": np.sqrt(stress[0]),
        "surface_wtheta": run["wtheta"][1][0],
        "bl_height": bulk.stress_height(run["uw"][0], stress, 0 * stress),
        "jet_speed": jet_speed,
        "jet_height": jet_height,
        "wind_angle": bulk.turning_angle(run["u"][1][first], run["v"][1][first], *np.eye(2)[0]),
    }
    return {name: float(value) for name, value in figures.items()}


def gabls1(data: Path) -> Iterator[Window]:
    runs = [gabls1_profiles(run) for run in sorted((data / "gabls1_les/res_3.125m").iterdir())]
    z, figures = np.arange(10.0, 301.0, 10.0), pd.DataFrame(map(gabls1_bulk, runs))
    yield Window((8, 9), z, at_heights(z, runs), figures.to_dict("list"))


def read_run(path: Path, names: str) -> Run:
    """The quantities `names`, and the velocities' deviations and TKE, which every file has."""
    table = pd.read_csv(path)
    table["tke"] = (table[SIGMAS.split()] ** 2).sum(axis=1) / 2
    wanted = f"{names} {SIGMAS} tke".split()
    return {name: (table.z.to_numpy(), table[name].to_numpy()) for name in wanted}


def well_resolved(z: np.ndarray, runs: list[Run], depth: float) -> dict[str, np.ndarray]:
    profiles = at_heights(z, runs)
    for name in RESOLVED.keys() & profiles.keys():
        low, high = RESOLVED[name]
        profiles[name][:, (z < low * depth) | (z > high * depth)] = np.nan
    return profiles


def pedersen(data: Path, name: str, hours: tuple[float, float], top: float) -> Window:
    paths = sorted((data / "les").glob(f"pedersen_{name}_*.csv"))
    runs = [read_run(path, "u v theta") for path in paths]
    z, depths = heights_up_to(top), [layer_depths.inversion_height(*run["theta"]) for run in runs]
    return Window(hours, z, well_resolved(z, runs, np.mean(depths)), {"inversion_height": depths})


def pedersen_n02(data: Path) -> Iterator[Window]:
    window = pedersen(data, "n02", (31, 32), 800)
    yield window._replace(bulk={"ustar": [0.344]} | window.bulk)  # the same in all three


def pedersen_n07(data: Path) -> Iterator[Window]:
    yield pedersen(data, "n07", (23, 24), 1100)


def offshore_stable(data: Path) -> Iterator[Window]:
    """The file has no stress, so the depth is found from σw² as it would be from the stress."""
    run = read_run(data / "les/offshore_stable_amr_wind.csv", "u v theta")
    levels, sigma_w = run["sigma_w"]
    peak, z = sigma_w.argmax(), heights_up_to(300)
    depth = float(bulk.stress_height(levels[peak:], sigma_w[peak:] ** 2, 0 * levels[peak:]))
    yield Window((15000 / 3600, 20000 / 3600), z, well_resolved(z, [run], depth), {})


def convection(run: Run, hours: tuple[float, float], top: float, surface: float) -> Window:
    """`surface` is the prescribed heat flux, in K m/s."""
    z_flux, flux = np.append(0, run["wtheta"][0]), np.append(surface, run["wtheta"][1])
    z, depth = heights_up_to(top), layer_depths.entrainment_height(z_flux, flux)
    ratio = layer_depths.entrainment_ratio(flux)
    figures = {"entrainment_height": [depth], "entrainment_ratio": [ratio]}
    return Window(hours, z, well_resolved(z, [run], depth), figures)


def free_convection(data: Path) -> Iterator[Window]:
    run = read_run(data / "les/free_convection_dales.csv", "theta wtheta sigma_theta")
    yield convection(run, (3, 4), 1400, 0.24)


def sheared_convection(data: Path) -> Iterator[Window]:
    names = "u v theta uw vw wtheta sigma_theta"
    run = read_run(data / "les/sheared_convection_dales.csv", names)
    window = convection(run, (2.5, 3), 1100, 0.1)
    window.bulk["ustar"] = [np.hypot(run["uw"][1][0], run["vw"][1][0]) ** 0.5]
    yield window


def wangara_moist(data: Path) -> Iterator[Window]:
    """At 12, 14 and 16 h local time. At 10 h the layer is too shallow for these heights."""
    curves = pd.read_csv(data / "wangara/nn09_profiles.csv").groupby(["local_time", "quantity"])
    table, z = pd.read_csv(data / "wangara/nn09_tab1.csv", index_col=0), heights_up_to(1800)
    names = ("theta", "wtheta", "tke")
    for hour in (12, 14, 16):
        given = {name: curves.get_group((f"{hour}:00", name)) for name in names}
        run = {name: (curve.z, curve.value) for name, curve in given.items()}
        row = table.loc[100 * hour]
        figures = {"entrainment_height": [row.zi], "entrainment_ratio": [row.neg_R]}
        yield Window((hour - 9, hour - 9), z, at_heights(z, [run]), figures)


def andren1994(data: Path) -> Iterator[Window]:
    """From tf = 7 to 10. The figures' stress is over u*², so it is scaled by the mean u*."""
    coriolis, lowest, highest = 1e-4, 0.402, 0.448  # the last two are the range of u*
    ustar, z = (lowest + highest) / 2, heights_up_to(1400)
    curves, profiles = pd.read_csv(data / "andren1994/profiles.csv"), {}
    for name in ("uw", "vw"):
        codes = curves[curves.quantity == f"{name}_over_ustar2"].sort_values("zf_over_ustar")
        profiles[name] = ustar**2 * np.array(
            [
                np.interp(z * coriolis / ustar, c.zf_over_ustar, c.value)
                for _, c in codes.groupby("code")
            ]
        )
    yield Window((7 / coriolis / 3600, 10 / coriolis / 3600), z, profiles, {"ustar": [ustar]})


def like_ensemble(mean: np.ndarray, deviation: np.ndarray) -> np.ndarray:
    """Two rows that have this mean and standard deviation, for an archive without the members."""
    return mean + np.multiply.outer([-1, 1], deviation) / np.sqrt(2)


def dycoms_rf01(data: Path) -> Iterator[Window]:
    """The fourth hour. The means end below the lowest inversion, whose height is scored apart."""
    path = data / "clouds/dycoms_rf01/Stevens_2005_LES_ensemble_gcss7.nc"
    archive, z = xr.load_dataset(path, decode_times=False), heights_up_to(1000)
    archive = archive.isel(moment=[0, 1]).astype(float)  # the mean and the standard deviation
    hour = archive.drop_dims("time").isel(hour=-1).interp(zt=z, zw=z)
    given = {str(name): like_ensemble(*values.values) for name, values in hour.data_vars.items()}
    density, wind = given["dn0"].mean(axis=0), {k: (z, given[k].mean(axis=0)) for k in "uv"}
    variances = np.array([given[f"{part}_var"] + 2 / 3 * given["e"] for part in "uvw"])
    runs = [velocity_moments(z, variances[:, row], wind) for row in range(2)]
    means = {name: given[name] for name in "uv"}
    means |= {"theta_l": given["thetal"], "q_total": given["rt"] / 1e3}
    means["wtheta_l"] = given["tot_tw"] / (density * HEAT_CAPACITY)
    means["wq_total"] = given["tot_rw"] / (density * LATENT_HEAT)
    series = archive.drop_dims("hour").sel(time=slice(10800, 14400)).mean("time")
    figures = {
        "inversion_height": like_ensemble(*series.zi_bar.values),
        "liquid_water_path": like_ensemble(*series.lwp_bar.values) / 1e3,
        "cloud_cover": like_ensemble(*series.cfrac.values),
    }
    profiles = {name: np.where(z <= 800, values, np.nan) for name, values in means.items()}
    profiles |= well_resolved(z, runs, figures["inversion_height"].mean())
    profiles["q_liquid"] = given["rl"] / 1e3
    yield Window((3, 4), z, profiles, {name: list(pair) for name, pair in figures.items()})


def bomex_run(path: Path) -> tuple[Run, dict[str, float]]:
    """The means from 3 to 6 h. The files state no units, and -99.9 is a gap."""
    archive = xr.load_dataset(path, decode_times=False)
    mean = archive.where(archive > -99).sel(time=slice(3, 6), timeH=slice(180, 360))
    mean = mean.mean(["time", "timeH"])
    z, theta, liquid = mean.zA.values, mean.theta.values, mean.ql.values / 1e3
    exner = hydrostatic_exner(z, virtual_theta(theta, mean.qv.values / 1e3), 101500.0)
    in_cells = {
        "u": mean.u.values,
        "v": mean.v.values,
        "theta_l": theta - LATENT_HEAT / (HEAT_CAPACITY * exner) * liquid,
        "q_total": mean.qv.values / 1e3 + liquid,
        "q_liquid": liquid,
        "cloud_fraction": mean.a_ql.values,
    }
    on_faces = {"sigma_w": mean.ww**0.5, "wtheta_l": mean.wthl / 1e2, "wq_total": mean.wqt / 1e5}
    run = {name: (z, values) for name, values in in_cells.items()}
    run |= {name: (mean.zB.values, values.values) for name, values in on_faces.items()}
    cover = float(mean.alpha_ql) / (1 if path.stem in ("knmi", "uw") else 100)
    return run, {"liquid_water_path": float(mean.LWP), "cloud_cover": cover}


def bomex(data: Path) -> Iterator[Window]:
    runs, figures = zip(*map(bomex_run, sorted(data.glob("clouds/bomex/*.nc"))), strict=True)
    profiles = at_heights(z := heights_up_to(2400), list(runs))
    profiles["sigma_w"][:, (z < 100) | (z > 1500)] = np.nan  # resolved, and below the inversion
    yield Window((3, 6), z, profiles, pd.DataFrame(figures).to_dict("list"))


def gabls3(data: Path) -> Iterator[Window]:
    """Hourly means of the ten-minute record: the tower's seven levels, and the ground."""
    record = xr.load_dataset(data / "cabauw/gabls3_scm_cabauw_obs_v33.nc", decode_times=False)
    given = {name: values.values.astype(float) for name, values in record.variables.items()}
    z = np.array([2.0, 10, 20, 40, 80, 140, 200])
    tower = [list(given["zf"][0]).index(height) for height in z]
    profiles = {"u": "u", "v": "v", "speed": "f", "temperature": "t"}
    at_ground = {
        "ustar": given["ustar"],
        "surface_temperature": given["tsk"],
        "surface_heat_flux": given["shf"],
        "latent_heat_flux": given["lhf"],
        "ground_heat_flux": given["g"],
        "net_radiation": given["qdw"] - given["qup"] + given["ldw"] - given["lup"],
        "longwave_down": given["ldw"],
        "shortwave_down": given["qdw"],
    }
    hours = np.floor(given["time_bnds"].mean(axis=1) - 12)  # the case starts at 12 UTC
    for hour in range(24):
        means = {
            name: given[key][hours == hour][:, tower].mean(axis=0) for name, key in profiles.items()
        }
        figures = {name: [values[hours == hour].mean()] for name, values in at_ground.items()}
        yield Window((hour, hour + 1), z, {name: row[None] for name, row in means.items()}, figures)


def statistics(members: dict, units: dict[str, str]) -> dict[str, np.ndarray]:
    """The mean of the simulations, and their standard deviation where there are several."""
    columns = {}
    for name, values in members.items():
        columns[f"{name} ({units[name]})"] = np.mean(values, axis=0)
        if len(values) > 1:
            columns[f"{name}_spread ({units[name]})"] = np.std(values, axis=0, ddof=1)
    return columns


def write_tables(name: str, windows: list[Window], destination: Path) -> None:
    profiles, figures = [], []
    for window in windows:
        start, end = (round(3600 * hour) for hour in window.hours)
        times = {"time_start (s)": start, "time_end (s)": end}
        profiles.append(
            pd.DataFrame(times | {"z (m)": window.z} | statistics(window.profiles, UNITS))
        )
        figures.append(times | statistics(window.bulk, SERIES_UNITS))
    tables = pd.concat(profiles), pd.DataFrame(figures)
    for path, table in zip(table_paths(name, destination), tables, strict=True):
        path.unlink(missing_ok=True)
        write_csv(path, table, DIGITS)


def write_cooling_ratios(data: Path, destination: Path) -> None:
    """Each bulk figure of Greene and Salesky (2023) over its value at 0.25 K/h."""
    table = pd.read_csv(data / "les/cooling_rates.csv", index_col=0).rename_axis("cooling (K/h)")
    table = table.rename(columns={"h": "bl_height", "wtheta": "surface_wtheta"})
    (path := destination / "gabls1_cooling_ratios.csv").unlink(missing_ok=True)
    write_csv(path, (table / table.loc[0.25]).reset_index(), 4)


def make_tables(data: Path, destination: Path) -> None:
    for name, entry in BUILT_IN.items():  # each case has a function of its name
        write_tables(name, list(globals()[entry.case](data)), destination)
    write_cooling_ratios(data, destination)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds gabls1_les, les and others")
    parser.add_argument("-o", "--output", type=Path, default=FOLDER, metavar="DIR")
    arguments = parser.parse_args()
    if not (arguments.data / "gabls1_les").is_dir():
        parser.error(f"{arguments.data} has no folder gabls1_les. Give the folder above that one.")
    make_tables(arguments.data, arguments.output)
