"""The gradient and profile methods against the fluxes measured at CASES-99 and Cabauw.

python validation/towers.py [DATA_FOLDER]
"""

import argparse
import warnings
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

import scm
from scm.inputs.derived import standard_records
from scm.inputs.options import Reading
from scm.inputs.reader import read
from scm.inputs.wanted import MEANS, TURBULENCE, Wanted

PERIOD = "30 min"
SONICS = (5, 10, 20, 30, 40, 50, 55)  # there is no temperature below 5 m
HORIZONTAL = ("sigma_u", "sigma_v")
SIGMAS, FLUXES = ("sigma_w", "sigma_theta"), ("stress", "wtheta")
CASES99_BIASED = ["relative_humidity"]
_LOW = {"max_height": 15, "exclude": CASES99_BIASED}
_WITHOUT_15 = {"max_height": 25, "exclude": [*CASES99_BIASED, "T_15m", "20m"]}
CASES99_FITS = {
    "5 and 15 m, z0 free": _LOW,
    "5 and 15 m, z0 = 0.03 m": _LOW | {"z0": 0.03},
    "5 and 25 m, z0 free": _WITHOUT_15,
    "5 and 25 m, z0 = 0.03 m": _WITHOUT_15 | {"z0": 0.03},
}
_FIT_HEADER = ["Hours", "Fitted", "u*: median ratio (r)", "Heat flux: median ratio (r)"]


def _table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    def cell(value: object) -> str:
        return (
            ("-" if np.isnan(value) else f"{value:.2f}") if isinstance(value, float) else str(value)
        )

    names = list(header)
    lines = [names, ["---"] * len(names), *([cell(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _night(result: xr.Dataset) -> xr.DataArray:
    """18 to 06 local standard time, which is UTC-6."""
    return result.time.dt.hour < 12


def _ratio(result: xr.Dataset, name: str, z: float) -> xr.DataArray:
    level = result[[name, f"measured_{name}", "ri"]].reindex(z=[z]).isel(z=0)
    chosen = _night(level) & (level.ri > 0.01) & (level.ri < 0.7)
    return (level[name] / level[f"measured_{name}"]).where(chosen).dropna("time")


def _median(values: xr.DataArray) -> float:
    return float(values.median()) if values.size else np.nan


def _gradient_tables(files: list[Path]) -> list[str]:
    common = {"average": PERIOD, "exclude": CASES99_BIASED}
    sonics = {"columns": {"u": "u", "v": "v"}}
    variants = {
        "no correction": {"asymptotic_length": 1e6},
        "sonics only": sonics,
        "sonics, `--gradients fit`": sonics | {"gradients": "fit"},
    }
    default = scm.diagnose(files, **common)
    others = {name: scm.diagnose(files, **common, **each) for name, each in variants.items()}
    rows = []
    for z in SONICS:
        own = [_median(_ratio(default, name, z)) for name in (*SIGMAS, *HORIZONTAL, *FLUXES)]
        pairs = [
            " / ".join(f"{_median(_ratio(each, name, z)):.2f}" for name in (*SIGMAS, *HORIZONTAL))
            for each in others.values()
        ]
        rows.append([f"{z:g}", _ratio(default, "sigma_w", z).size, *own, *pairs])
    header = ["z (m)", "Half hours", "σw", "σθ", "σu", "σv", "Stress", "Heat flux"]
    closures = zip(
        (f"`{name}`" for name in default.closure_name.values),
        *(default[f"{m}_{s}_all"].values for m in FLUXES for s in ("ratio", "within_2")),
        strict=True,
    )
    return [
        "Median of diagnosed over measured, at night, for 0.01 < Ri < 0.7 and λ = 12 m:",
        _table(header + [f"σw / σθ / σu / σv, {name}" for name in variants], rows),
        f"The λ that fits best is {default.fitted_length.item():.1f} m, and from the sonics alone "
        f"{others['sonics only'].fitted_length.item():.1f} m.",
        "The sonics' own ratios, at all levels, and the diagnosed values over the measured:",
        _horizontal_table(default),
        "Closures with their defaults, over all levels and hours with 0.01 < Ri < 0.7:",
        _table(["Closure", "Stress", "within 2", "Heat flux", "within 2"], closures),
    ]


def _horizontal_table(result: xr.Dataset) -> str:
    u, v, w = (result[f"measured_sigma_{axis}"] for axis in "uvw")
    ratios = {
        "σu/√τ": u / result.measured_stress**0.5,
        "σv/√τ": v / result.measured_stress**0.5,
        "σu/σw": u / w,
        "σv/σw": v / w,
        "σu diagnosed": result.sigma_u / u,
        "σv diagnosed": result.sigma_v / v,
        "intensity diagnosed": result.turbulence_intensity / result.measured_turbulence_intensity,
        "ε from gradients over ε from fluxes": result.dissipation / result.observed_dissipation,
    }
    rows = []
    for low, high in ((0.01, 0.05), (0.05, 0.2), (0.2, 0.7), (0.01, 0.7)):
        chosen = _night(result) & (result.ri > low) & (result.ri < high)
        medians = [_median(ratio.where(chosen)) for ratio in ratios.values()]
        rows.append([f"{low} to {high}", int(u.where(chosen).count()), *medians])
    return _table(["Ri", "Values", *ratios], rows)


def _scores(fit: xr.Dataset, when: xr.DataArray, *pairs: tuple[xr.DataArray, ...]) -> list[object]:
    tried = when & ~fit.status.isin([1, 2])  # 1 and 2: too few levels
    row: list[object] = [f"{int(fit.ustar[when].count())} of {int(tried.sum())}"]
    for fitted, measured in pairs:
        ratio = _median((fitted / measured)[when].dropna("time"))
        row.append(f"{ratio:.2f} ({float(xr.corr(fitted[when], measured[when])):.2f})")
    return row


def _cases99_fits(files: list[Path]) -> list[str]:
    wanted = Wanted(MEANS + TURBULENCE)
    records = standard_records(read(files, Reading(), wanted), None, PERIOD)
    sonic, rows = records.sel(z=5), []
    for name, options in CASES99_FITS.items():
        fit = scm.fit_profiles(files, average=PERIOD, d=0, pressure="965 hPa", **options)
        for period, when in (("night", _night(fit)), ("day", ~_night(fit))):
            pairs = (fit.ustar, sonic.stress**0.5), (fit.wtheta, sonic.wtheta)
            rows.append([name, period, *_scores(fit, when, *pairs)])
    # Where the wind is strong and the heat flux nil, θ is the same at every level.
    neutral = (abs(sonic.wtheta) < 0.01) & (sonic.speed > 5)
    theta = records.theta.dropna("z", how="all").isel(time=neutral.values).dropna("time")
    offset = (theta.sel(z=15) - theta.sel(z=[5, 25]).mean("z")).median().item()
    return [
        "The profile method over the sonic at 5 m, with d = 0 and the wind at 1.5 to 10 m:",
        _table(["Temperatures and z0", *_FIT_HEADER], rows),
        f"In {theta.sizes['time']} neutral half hours, θ at 15 m is {offset:+.2f} K from "
        "the mean of 5 and 25 m.",
    ]


def _cabauw_fits(files: list[Path]) -> list[str]:
    rows = []
    run = partial(scm.fit_profiles, files, average=PERIOD, d=0, max_height=20)
    free = run()
    z0 = round(free.z0.median().item(), 3)
    fits = {
        "z0 free": free,
        f"its median, {z0} m": run(z0=z0),
        "the same, `beljaars_holtslag`": run(z0=z0, similarity="beljaars_holtslag"),
        "GABLS3's 0.15 m": run(z0=0.15),
    }
    for name, fit in fits.items():
        day = (fit.time.dt.hour >= 6) & (fit.time.dt.hour < 18)
        pairs = (fit.ustar, fit.measured_ustar), (fit.heat_flux, fit.measured_heat_flux)
        for period, when in (("night", ~day), ("day", day)):
            errors = [float(((a - b)[when] ** 2).mean() ** 0.5) for a, b in pairs]
            rms = f"{errors[0]:.2f} m/s, {errors[1]:.0f} W/m²"
            rows.append([name, period, *_scores(fit, when, *pairs), rms])
    return [
        "Cabauw: the profile method up to 20 m, with d = 0, over the measured fluxes:",
        _table(["Fit", *_FIT_HEADER, "RMS errors"], rows),
    ]


def report(data: Path) -> str:
    """The tables, each under a line that says what it holds."""
    cases99, cabauw = (sorted(data.glob(name)) for name in ("cases99/*.nc", "cabauw/cesar_*.nc"))
    if not (cases99 and cabauw):
        raise scm.InputError(f"{data} lacks the folders cases99 and cabauw. Give the data folder.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", scm.ModelWarning)  # the files hold a few spikes
        return "\n\n".join(
            _gradient_tables(cases99) + _cases99_fits(cases99) + _cabauw_fits(cabauw)
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    try:
        print(report(parser.parse_args().data))
    except scm.InputError as error:
        parser.error(str(error))
