"""The waves and meandering of `site.submeso`: their fit, and the σ of real nights with them.

python -m validation.weak_turbulence [DATA_FOLDER]
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
import yaml
from scipy.optimize import minimize

import scm
from scm.inputs.derived import standard_records
from scm.inputs.options import Reading
from scm.inputs.reader import read
from scm.inputs.wanted import MEANS, TURBULENCE, Wanted
from scm.turbulence.submeso import FITTED, FLAT_LAND, Proportions, motions
from validation.idealised import table

FILES = {
    "cases99": "cases99/*.nc",
    "cabauw_2014": "cabauw_2014/cesar_*.nc",
    "nrel_m5": "nrel_m5/*.csv",
}
WEAK_WIND = 3.0  # m/s at 10 m
BUOYANCY = 9.81 / 290


def nights(data: Path, site: str, submeso: float) -> xr.Dataset:
    """Each night of a mast with `unified_edmf`."""
    case = yaml.safe_load((Path(__file__).parent / "masts" / f"{site}.yaml").read_text("utf-8"))
    case["base"]["file"] = str(data / FILES[site])
    case["site"]["submeso"] = submeso
    result = scm.compare(case, ["unified_edmf"], each="night", workers=1).isel(closure=0)
    return result.sel(z=slice(5, 50)) if site == "cases99" else result


def own_submeso(data: Path, site: str) -> float:
    """As `scm fit` prints it."""
    return round(scm.fit_profiles(sorted(data.glob(FILES[site])), d=0).submeso.item(), 2)


def ratios(result: xr.Dataset) -> dict[str, xr.DataArray]:
    """The run's values over the measured ones, where those are scored."""

    def pair(name: str) -> tuple[xr.DataArray, xr.DataArray]:
        return result[f"run_{name}"].where(result[f"{name}_is_scored"]), result[f"measured_{name}"]

    names = {"σw": "sigma_w", "σθ": "sigma_theta", "σu": "sigma_u", "TKE": "tke"}
    found = {key: np.divide(*pair(name)) for key, name in names.items() if f"run_{name}" in result}
    if "run_sigma_v" in result:
        run, measured = map(np.hypot, pair("sigma_u"), pair("sigma_v"))
        found["horizontal σ"] = run / measured
        del found["σu"]
    else:
        found["intensity"] = found["σu"] * result.measured_speed / result.run_speed
    if "TKE" in found:  # M5's other sonic, at 119 m, has a noise of about 1 m²/s²
        found["√TKE at 61 m"] = found["TKE"].sel(z=61) ** 0.5
    return found


def shares(result: xr.Dataset) -> dict[str, tuple[float, float]]:
    """Those within a factor of two: of all half hours, and of those with a weak wind."""

    def share(ratio: xr.DataArray) -> float:
        return float(((ratio > 0.5) & (ratio < 2)).sum() / ratio.count())

    weak = result.measured_wind < WEAK_WIND
    return {name: (share(each), share(each.where(weak))) for name, each in ratios(result).items()}


def still_air(data: Path) -> pd.DataFrame:
    """CASES-99's sonics at night above Ri = 0.7. That at 1.5 m takes the gradients of 5 m."""
    files = sorted(data.glob(FILES["cases99"]))
    sonics = standard_records(read(files, Reading(), Wanted(MEANS + TURBULENCE)), None, None)
    air = scm.diagnose(files)[["ri", "n2"]].sel(z=sonics.z, method="nearest")
    both = sonics[["w_variance", "theta_variance"]].assign(air.assign_coords(z=sonics.z))
    rows = both.to_dataframe().reset_index().dropna()
    return rows[(rows.time.dt.hour < 12) & (rows.ri > 0.7)]  # 18 to 06 local standard time


def fit(rows: pd.DataFrame) -> Proportions:
    """The least mean absolute error of ln σw, and then with those two numbers of ln σθ."""

    def error(logs: np.ndarray, axis: str, *fixed: float) -> float:
        trial = Proportions(*fixed, *np.exp(logs))
        sigma = motions(FLAT_LAND, rows.z.values, rows.n2.values, BUOYANCY, trial).sigma(axis)
        return float(np.abs(np.log(sigma**2 / rows[f"{axis}_variance"])).mean())

    of_w = np.exp(minimize(error, np.log([0.5, 10]), ("w",), "Nelder-Mead").x)
    of_theta = np.exp(minimize(error, [-0.5], ("theta", *of_w), "Nelder-Mead").x)
    return Proportions(*of_w, *of_theta)


def left_out(without: xr.Dataset, usual: xr.Dataset, fits: dict[int, Proportions]) -> xr.Dataset:
    """Each night's σw and σθ with the `fits` made without it, by its day of the month in UTC."""
    z, result = usual.z.values, usual.copy(deep=True)
    # The waves' variance of θ is proportional to N², so the two runs give the N² of each value.
    neutral, unit = (motions(FLAT_LAND, z, n2 + 0 * z, BUOYANCY).sigma_theta ** 2 for n2 in (0, 1))
    added = (usual.run_sigma_theta**2 - without.run_sigma_theta**2).values
    n2 = (added - neutral) / (unit - neutral)
    for day, proportions in fits.items():
        night = usual.time.dt.day.values == day
        extra = motions(FLAT_LAND, z, n2[night], BUOYANCY, proportions)
        for axis in ("w", "theta"):
            name = f"run_sigma_{axis}"
            result[name][night] = np.hypot(without[name].values[night], extra.sigma(axis))
    return result


def _rows(site: str, runs: dict[str, xr.Dataset]) -> Iterator[list[str]]:
    for label, result in runs.items():
        medians = {name: float(ratio.median()) for name, ratio in ratios(result).items()}
        for name, (every, weak) in shares(result).items():
            count = str(int(result.scored.sum()))
            yield [site, count, label, name, f"{every:.1%}", f"{weak:.1%}", f"{medians[name]:.2f}"]


def report(data: Path) -> None:
    still = still_air(data)
    day = still.time.dt.day
    fits = {each: fit(still[day != each]) for each in day.unique()}
    spread = np.array(list(fits.values()))
    columns = zip(FITTED, fit(still), spread.min(axis=0), spread.max(axis=0), strict=True)
    numbers = [
        [name, *(f"{value:.2f}" for value in values)]
        for name, values in zip(Proportions._fields, columns, strict=True)
    ]
    header = ["Number", "In use", "Fitted", "Least with a night left out", "Most"]
    print(table(f"The fit to {len(still)} values", header, numbers), end="\n\n")

    without, usual = (nights(data, "cases99", each) for each in (0.0, FLAT_LAND))
    runs = {"0": without, "0.2": usual, "0.2, left out": left_out(without, usual, fits)}
    rows = list(_rows(f"cases99 (its own: {own_submeso(data, 'cases99')})", runs))
    for site in ("cabauw_2014", "nrel_m5"):
        values = 0.0, FLAT_LAND, own_submeso(data, site)
        rows += _rows(site, {f"{each:g}": nights(data, site, each) for each in values})
    header = ["Site", "Nights", "submeso", "Quantity", "Within 2", "In weak wind", "Median ratio"]
    print(table("Runs against the masts", header, rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    folder = parser.parse_args().data.resolve()
    if not (folder / "cases99").is_dir():
        parser.error(f"{folder} lacks the folder cases99. Give the data folder.")
    warnings.simplefilter("ignore", scm.ModelWarning)  # the files hold a few spikes
    report(folder)
