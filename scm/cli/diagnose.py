"""`scm diagnose`"""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from scm.cli.common import (
    add_no_plot_option,
    add_plugin_option,
    destination,
    draw,
    load_plugins,
    split_assignments,
)
from scm.cli.tower_options import (
    add_tower_options,
    describe_reading,
    input_files,
    tower_options,
)
from scm.diagnosis import diagnose
from scm.errors import InputError, heights_text
from scm.files import check_destination, safe_stem
from scm.output.netcdf import write_netcdf
from scm.quantities import quantity
from scm.similarity.regimes import REGIMES
from scm.towers.dataset import length_text
from scm.towers.mean_air import METHODS as GRADIENTS
from scm.towers.mean_air import Flag
from scm.towers.scores import FEWEST_RECORDS, LENGTH_RANGE, SCORED, SELECTION
from scm.turbulence.gradient_method import MOMENTS
from scm.turbulence.of_run import TIME_SCALES
from scm.turbulence.published_sigmas import METHODS

_MOST_ROWS = 12
_RUN_COLUMNS = ("sigma_u", "sigma_v", "sigma_w", "sigma_theta", "dissipation", *TIME_SCALES, "ct2")
_TOWER_TABLES = (
    ("ri", "km", *SCORED),
    ("turbulence_intensity", "dissipation", "ct2", *TIME_SCALES),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a run, or tower tables or NetCDF files"
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE.nc", help="default: output/<name>_diagnosis.nc"
    )
    add_no_plot_option(parser)
    parser.add_argument("--heights", metavar="10,30", help="in m; default: every level")
    parser.add_argument(
        "--asymptotic-length",
        metavar="LENGTH",
        help="Sorbjan's λ; default: the run's own, or 12 m and more in a wind",
    )
    group = parser.add_argument_group("diagnosing a tower")
    group.add_argument("--closure", metavar="NAME", help="a local closure; default: sorbjan")
    group.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="PARAMETER=VALUE",
        help="a parameter of the closure; may be repeated",
    )
    group.add_argument("--gradients", choices=GRADIENTS, help="default: smooth")
    group.add_argument(
        "--submeso", metavar="SPEED", help="the site's waves and meandering; default: 0.2 m/s"
    )
    group.add_argument(
        "--reference-theta", metavar="THETA", help="θ in g/θ; default: each record's mean"
    )
    group.add_argument(
        "--papers",
        action="store_true",
        help="also draw the figures of Sorbjan (2008, 2012) and Mahrt and Vickers (2003)",
    )
    add_plugin_option(parser)
    add_tower_options(parser)


def execute(arguments: argparse.Namespace) -> int:
    files = input_files(arguments.files)
    default = safe_stem(f"{files[0].stem[:50]}_diagnosis") + ".nc"
    path = destination(arguments.output, default, files + arguments.plugin, not arguments.no_plot)
    papers = _paper_figures(path, files + arguments.plugin) if arguments.papers else {}
    if papers and arguments.no_plot:
        raise InputError("--papers asks for figures, and --no-plot for none. Leave one out.")
    load_plugins(arguments)
    assignments = split_assignments(arguments.set, "--set")
    parameters = {key.removeprefix("closure."): value for key, value in assignments.items()}
    if len(parameters) < len(assignments):
        raise InputError("--set gives one parameter twice. Keep one.")
    result = diagnose(
        files,
        heights=None if arguments.heights is None else arguments.heights.split(","),
        asymptotic_length=arguments.asymptotic_length,
        closure=arguments.closure,
        parameters=parameters or None,
        gradients=arguments.gradients,
        submeso=arguments.submeso,
        reference_theta=arguments.reference_theta,
        **tower_options(arguments),
    )
    if papers and not any(f"measured_{name}" in result for name in MOMENTS):
        raise InputError(
            "--papers needs a tower that measures σw, σθ, the stress or the heat flux at the "
            "heights diagnosed. `scm inspect` shows how its columns are read."
        )
    write_netcdf(result, path)
    print("\n".join(_tower_summary(result) if result.kind == "tower" else _run_summary(result)))
    print(f"Wrote {path}")
    if not arguments.no_plot:
        draw(result, path)
        for paper, figure in papers.items():
            draw(result, figure, paper)
    return 0


def _paper_figures(path: Path, inputs: list[Path]) -> dict[str, Path]:
    from scm.plots.analysis.tower import PAPERS

    figures = {paper: path.with_name(f"{path.stem}_{paper}.png") for paper in PAPERS}
    for figure in figures.values():
        check_destination(figure, inputs)
    return figures


def _number(value: float, width: int = 9) -> str:
    return f"{value:{width}.3g}" if np.isfinite(value) else "-".rjust(width)


def _header(names: Iterable[str], width: int = 12) -> str:
    return "   z (m)" + "".join(quantity(name).heading.rjust(width) for name in names)


def _some(count: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, min(count, _MOST_ROWS)).round().astype(int))


def _tower_summary(result: xr.Dataset) -> list[str]:
    flag = result.flag.values
    shares = {
        "within 0 ≤ Ri < 0.7": flag & ~Flag.ONE_SIDED_GRADIENT == 0,
        "unstable": flag & Flag.UNSTABLE != 0,
        "above Ri = 0.7": flag & Flag.ABOVE_FITTED_RI != 0,
        "without Ri": flag & Flag.NO_RICHARDSON_NUMBER != 0,
    }
    winds = [values for key, values in result.attrs.items() if key.endswith("wind_levels")]
    lines = [
        *describe_reading(result),
        f"  wind:        {'; apart from these, '.join(map(heights_text, winds))}",
        f"  temperature: {heights_text(result.temperature_levels)}",
        *(
            [f"  humidity:    {heights_text(result.humidity_levels)}"]
            if "humidity_levels" in result.attrs
            else []
        ),
        f"  values:      {flag.size}: "
        + ", ".join(f"{where.sum()} {name}" for name, where in shares.items()),
    ]
    if result.attrs["closure"] != "sorbjan":
        lines.append("The σ are Sorbjan's, so they need not agree with this closure's fluxes.")
    lines += [
        f"Medians within 0 ≤ Ri < 0.7, in SI units ({result.attrs['closure']}, "
        f"{length_text(result)}, submeso = {result.submeso:g} m/s):",
    ]
    within = shares["within 0 ≤ Ri < 0.7"]
    for names in _TOWER_TABLES:
        lines += [_header(names), *_median_rows(result, names, within, remarks="ri" in names)]
    return lines + (_score_lines(result) if _measures(result) else [])


def _measures(result: xr.Dataset) -> bool:
    return any(f"measured_{name}" in result for name in SCORED)


def _median_rows(
    result: xr.Dataset, names: Sequence[str], in_range: np.ndarray, remarks: bool
) -> list[str]:
    lines = []
    for level in _some(result.sizes["z"]):
        within = in_range[:, level]
        chosen = within if within.any() else np.isfinite(result.ri.values[:, level])
        columns = (result[name].values[chosen, level] for name in names)
        known = (values[np.isfinite(values)] for values in columns)
        row = "".join(_number(np.median(each) if len(each) else np.nan, 12) for each in known)
        if remarks and not within.any():
            row += "  of all records: none is within"
        elif (
            remarks
            and (result.flag.values[within, level] & Flag.ONE_SIDED_GRADIENT != 0).mean() > 0.5
        ):
            row += "  one-sided: biased"
        lines.append(f"{result.z.values[level]:8g}{row}")
    return lines


def _why_no_length(result: xr.Dataset) -> str:
    counts = (result[f"{name}_count"][0].sum() for name in MOMENTS if f"{name}_count" in result)
    if (count := int(sum(counts))) < FEWEST_RECORDS:
        return f"No λ fits: it needs {FEWEST_RECORDS} measured values, and there are {count}."
    low, high = LENGTH_RANGE
    return f"No λ fits: the best value does not lie between {low:g} m and {high / 1000:g} km."


def _score_lines(result: xr.Dataset) -> list[str]:
    # The first closure is the chosen one, and the first scaling the height-corrected one.
    ratios = {
        name: result[f"{name}_ratio"].values[0] for name in SCORED if f"{name}_ratio" in result
    }
    scored = np.flatnonzero(np.isfinite(list(ratios.values())).any(axis=0))
    if not len(scored):
        return [f"No scores: there are no measured {SELECTION}."]
    lines = [
        f"Median of diagnosed over measured, for {SELECTION}:",
        _header(ratios),
    ]
    for level in scored[_some(len(scored))]:
        row = "".join(_number(values[level], 12) for values in ratios.values())
        lines.append(f"{result.z.values[level]:8g}{row}")
    if "fitted_length" in result:
        fitted = (float(result.get(f"fitted_length_{name}", np.nan)) for name in ratios)
        lengths = "".join(_number(length, 12) for length in fitted)
        lines.append(f"  λ fit {lengths}   m; together {_number(result.fitted_length.item(), 1)}")
        if np.isnan(result.fitted_length):
            lines[-1] = _why_no_length(result)
    for name in ("stress", "wtheta"):
        if name in ratios:
            share = result[f"{name}_within_2_all"].values
            best = [
                f"{result.closure_name.values[i]} {share[i]:.0%}" for i in np.argsort(-share)[:3]
            ]
            lines.append(
                f"Most often within a factor of 2 of the measured {name}: {', '.join(best)}"
            )
    return lines


def _run_summary(result: xr.Dataset) -> list[str]:
    last = result.isel(time=-1)
    inside = np.flatnonzero(last.z_face.values <= last.bl_height.item())
    if result.sizes["z_face"] <= _MOST_ROWS or not len(inside):
        inside = np.arange(result.sizes["z_face"])
    methods = "".join(name.removesuffix("_layer").rjust(9) for name in METHODS)
    lines = [
        f"{result.title} at the last record, with λ = {result.asymptotic_length:.4g} m:",
        f"{'':17}{'σw (m/s)':^36}{'σθ (K)':^36}".rstrip(),
        f"   z (m)       Ri{methods}{methods}  regime",
    ]
    names = ["ri", *(f"{sigma}_{method}" for sigma in MOMENTS[2:] for method in METHODS)]
    for level in inside[_some(len(inside))]:
        row = "".join(" " + _number(last[name].values[level], 8) for name in names)
        lines.append(f"{last.z_face.values[level]:8.4g}{row}  {REGIMES[last.regime.values[level]]}")
    if all(name in last for name in _RUN_COLUMNS):
        lines += ["The run's own turbulence, in SI units:"]
        lines += [_header(_RUN_COLUMNS, 10)]
        for level in inside[_some(len(inside))]:
            row = "".join(_number(last[name].values[level], 10) for name in _RUN_COLUMNS)
            lines.append(f"{last.z_face.values[level]:8.4g}{row}")
    return lines
