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
from scm.inputs.wanted import MEANS, SURFACE_FLUXES, TURBULENCE, Wanted
from scm.thermodynamics import heat_flux_per_wtheta

PERIOD = "30 min"
SONICS = (5, 10, 20, 30, 40, 50)  # there is no temperature below 5 m
VARIANTS: dict[str, dict] = {
    "none": {},
    "`--average 30min`": {"average": PERIOD},
    "`--asymptotic-length 12`": {"asymptotic_length": 12},
    "`--gradients fit`": {"gradients": "fit"},
    "`--gradients differences --submeso 0`": {"gradients": "differences", "submeso": 0},
}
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


def _median(values: xr.DataArray) -> float:
    return float(values.median()) if values.size else np.nan


def night_ratios(result: xr.Dataset, name: str) -> xr.DataArray:
    """Diagnosed over measured at the sonics from 5 to 50 m, in every night record that has both."""
    sonics = result.isel(time=_night(result).values).sel(z=list(SONICS))
    return sonics[name] / sonics[f"measured_{name}"]


def within_two(ratio: xr.DataArray) -> float:
    return float(((ratio > 0.5) & (ratio < 2)).sum() / ratio.count())


def neutral_phi(result: xr.Dataset) -> xr.DataArray:
    """The median Φm of the sonics from 5 to 50 m, where |z/Λ| < 0.05."""
    sonics = result.sel(z=list(SONICS))
    return sonics.observed_phi_m.where(abs(sonics.observed_zeta) < 0.05).median()


def _range_and_share(ratio: xr.DataArray) -> list[str]:
    medians = ratio.median("time")
    return [f"{medians.min():.2f} to {medians.max():.2f}", f"{within_two(ratio):.0%}"]


def _gradient_tables(files: list[Path]) -> list[str]:
    results = {name: scm.diagnose(files, **options) for name, options in VARIANTS.items()}
    rows = []
    for label, result in results.items():
        row: list[object] = [label]
        for name in (*SIGMAS, *FLUXES):
            row += _range_and_share(night_ratios(result, name))
        weak = night_ratios(result, "sigma_w").where(result.ri > 0.7)
        rows.append([*row, _median(weak), float(neutral_phi(result))])
    header = ["Options"]
    for name in ("σw", "σθ", "Stress", "Heat flux"):
        header += [f"{name}: medians", "within 2"]
    default = results["none"]
    names = (*SIGMAS, "sigma_u", "sigma_v", *FLUXES)
    by_level = [night_ratios(default, name).median("time").values.tolist() for name in names]
    closures = zip(
        (f"`{name}`" for name in default.closure_name.values),
        *(default[f"{m}_{s}_all"].values for m in FLUXES for s in ("ratio", "within_2")),
        strict=True,
    )
    return [
        "CASES-99 at night: diagnosed over measured, with a median at each sonic from 5 to 50 m:",
        _table([*header, "σw above Ri = 0.7", "Neutral Φm"], rows),
        "Those medians with the defaults:",
        _table(["z (m)", *names], zip(SONICS, *by_level, strict=True)),
        f"The λ that fits best is {default.fitted_length.item():.1f} m. The faulty sensors are:",
        default.faulty_sensors,
        "Closures with their defaults, over all levels and hours with 0.01 < Ri < 0.7:",
        _table(["Closure", "Stress", "within 2", "Heat flux", "within 2"], closures),
    ]


def _cabauw_gradients(files: list[Path]) -> list[str]:
    """A test: nothing in the method was chosen on this site."""
    surface = read(files, Reading(), Wanted(MEANS, ("pressure", *SURFACE_FLUXES)))
    rows = []
    for label in ("none", "`--asymptotic-length 12`"):
        result = scm.diagnose(files, **VARIANTS[label])
        hour = result.time.dt.hour
        night = result.isel(time=((hour >= 20) | (hour < 4)).values)
        low = night.sel(z=[10, 20])
        heat_flux = low.wtheta * heat_flux_per_wtheta(1.0e5, 290.0)
        ratios = {
            "σu over the cups' σ": night.sigma_u / night.measured_sigma_u,
            "stress over the surface's": low.stress / surface.surface_ustar**2,
            "heat flux over the surface's": heat_flux / surface.surface_heat_flux,
        }
        for name, ratio in ratios.items():
            medians = ratio.median("time").reindex(z=result.z).values
            rows.append([label, name, *medians, f"{within_two(ratio):.0%}"])
        scored = result.sigma_u_ratio.values[0], f"{result.sigma_u_within_2_all.values[0]:.0%}"
        rows.append([label, "σu, at all hours with 0.01 < Ri < 0.7", *scored[0], scored[1]])
    return [
        "Cabauw in August 2014, from 20 to 04 UTC: medians of diagnosed over measured:",
        _table(["Options", "Ratio", *(f"{z:g} m" for z in result.z.values), "within 2"], rows),
    ]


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
    patterns = ("cases99/*.nc", "cabauw/cesar_*.nc", "cabauw_2014/cesar_*.nc")
    cases99, cabauw, cabauw_2014 = (sorted(data.glob(pattern)) for pattern in patterns)
    if not (cases99 and cabauw and cabauw_2014):
        raise scm.InputError(f"{data} lacks cases99, cabauw or cabauw_2014. Give the data folder.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", scm.ModelWarning)  # the files hold a few spikes
        return "\n\n".join(
            _gradient_tables(cases99)
            + _cabauw_gradients(cabauw_2014)
            + _cases99_fits(cases99)
            + _cabauw_fits(cabauw)
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    try:
        print(report(parser.parse_args().data))
    except scm.InputError as error:
        parser.error(str(error))
