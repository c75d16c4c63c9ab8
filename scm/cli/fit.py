"""`scm fit`"""

import argparse
from pathlib import Path

import numpy as np
import xarray as xr

from scm.cli.common import add_no_plot_option, destination, draw, split_assignments
from scm.cli.tower_options import (
    add_tower_options,
    describe_reading,
    input_files,
    tower_options,
)
from scm.errors import heights_text
from scm.files import safe_stem
from scm.inputs.wanted import SURFACE_FLUXES
from scm.output.csv_writer import write_csv
from scm.output.netcdf import write_netcdf
from scm.similarity import family
from scm.towers.mean_air import levels_of
from scm.towers.profile_fit import fit_profiles
from scm.towers.profile_method import WITH_FLUXES, Status
from scm.towers.scores import FEWEST_RECORDS
from scm.towers.site_submeso import WEAK_WIND

_SURFACE_LAYER = 60.0  # m; by night it is far shallower still
_SHOWN = (
    "ustar",
    "theta_star",
    "heat_flux",
    "latent_heat_flux",
    "z0",
    "z0h",
    "d",
    "speed_rms",
    "theta_rms",
)
_REMEDIES = {
    Status.TOO_STABLE: "beyond the family's critical Ri; beljaars_holtslag has none",
    Status.DISPLACEMENT_REACHES_LOWEST_LEVEL: "fix d with --d",
    Status.IMPOSSIBLE_ROUGHNESS: "fix z0 with --z0",
    Status.IMPOSSIBLE_HEAT_FLUX: "check the thermometers; --exclude leaves one out",
    Status.IMPOSSIBLE_LATENT_HEAT_FLUX: "fitted as dry air; check or --exclude the hygrometers",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="tower tables or NetCDF files")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE.csv",
        help="a .csv or .nc; default: output/<name>_fit.csv",
    )
    add_no_plot_option(parser)
    parser.add_argument(
        "--similarity", default="businger_dyer", metavar="FAMILY", help="default: businger_dyer"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="PARAMETER=VALUE",
        help="a parameter of the family; may be repeated",
    )
    parser.add_argument("--z0", metavar="LENGTH", help="fix the roughness length")
    parser.add_argument("--d", metavar="LENGTH", help="fix the zero-plane displacement")
    parser.add_argument(
        "--neutral", action="store_true", help="fit the logarithmic law to the wind alone"
    )
    parser.add_argument("--min-height", metavar="HEIGHT", help="leave out levels, as in a canopy")
    parser.add_argument(
        "--max-height", metavar="HEIGHT", help="leave out levels above the surface layer"
    )
    add_tower_options(parser)


def execute(arguments: argparse.Namespace) -> int:
    files = input_files(arguments.files)
    default = f"{safe_stem(files[0].stem)}_fit.csv"
    path = destination(arguments.output, default, files, not arguments.no_plot, or_csv=True)
    result = fit_profiles(
        files,
        similarity=family(arguments.similarity, **split_assignments(arguments.set, "--set")),
        z0=arguments.z0,
        d=arguments.d,
        neutral=arguments.neutral,
        min_height=arguments.min_height,
        max_height=arguments.max_height,
        **tower_options(arguments),
    )
    if path.suffix.lower() == ".csv":
        write_csv(path, _columns(result))
    else:
        write_netcdf(result, path)
    print("\n".join(_summary(result)))
    print(f"Wrote {path}")
    if not arguments.no_plot:
        draw(result, path)
    return 0


def _columns(result: xr.Dataset) -> dict[str, np.ndarray]:
    """One row a record, under the variables' own names, in SI units."""
    time = result.time.values
    if time.dtype.kind == "f":
        time = np.round(time * 1e3).astype("timedelta64[ms]")
    words = np.array([status.name.lower() for status in Status], object)
    series = {str(name): v.values for name, v in result.data_vars.items() if v.dims == ("time",)}
    return {"time": time} | series | {"status": words[result.status.values]}


def _summary(result: xr.Dataset) -> list[str]:
    lines = describe_reading(result)
    for title, name in (("wind", "speed"), ("temperature", "theta"), ("humidity", "q")):
        if name in result:
            measured = heights_text(levels_of(result, name))
            lines.append(f"  {title + ':':13}{measured}")
    if result.z.values[-1] > _SURFACE_LAYER:
        lines.append(
            f"  The surface layer seldom reaches {result.z.values[-1]:g} m: consider --max-height."
        )
    counts = np.bincount(result.status.values, minlength=len(Status))
    fitted, flagged = counts[list(WITH_FLUXES)].sum(), counts.sum() - counts[Status.OK]
    lines.append(f"Fitted {fitted} of {counts.sum()} records; {flagged or 'none'} flagged.")
    remedies = dict(_REMEDIES)
    if counts[Status.MEDIAN_ROUGHNESS]:
        median = result.z0.values[result.status.values == Status.MEDIAN_ROUGHNESS][0]
        remedies[Status.MEDIAN_ROUGHNESS] = (
            f"fitted with the median of the others, --z0 {median:.3g}"
        )
    for status in list(Status)[1:]:
        if counts[status]:
            remedy = f" ({remedies[status]})" if status in remedies else ""
            lines.append(f"{counts[status]:8} {status.name.lower()}{remedy}")
    if fitted:
        lines.append(f"{'':27}{'10 %':>10}{'median':>10}{'90 %':>10}")
        for name in _SHOWN:
            if name in result and result[name].count():
                ends = np.nanpercentile(result[name], [10, 50, 90])
                spread = "".join(f"{value:10.{3 + (abs(value) >= 999.5)}g}" for value in ends)
                lines.append(f"  {f'{name} ({result[name].units})':25}{spread}")
    return lines + _against_measured(result) + _submeso(result)


def _submeso(result: xr.Dataset) -> list[str]:
    if "submeso" not in result:
        return []
    value, notes = result.submeso.item(), result.submeso.attrs
    basis = f"{notes['source']} in {notes['records']} records with a wind under {WEAK_WIND:g} m/s"
    basis += " and stable air" * ("theta" in result)
    if np.isnan(value):
        return [f"No site.submeso: it needs {FEWEST_RECORDS} records, and the mast has {basis}."]
    return [
        f"site.submeso: {value:.2f} m/s, from {basis}.",
        f"  It holds for an averaging time of {notes['averaging_time'] / 60:.3g} min, that of the "
        "files' records. Longer ones hold more meandering.",
    ]


def _against_measured(result: xr.Dataset) -> list[str]:
    lines = []
    for name in SURFACE_FLUXES:
        if name in result and f"measured_{name}" in result:
            error = (result[name] - result[f"measured_{name}"]).dropna("time").values
            if len(error):
                lines.append(
                    f"  {name}: mean {error.mean():+.3g}, RMS {np.sqrt((error**2).mean()):.3g} "
                    f"{result[name].units}, in {len(error)} records"
                )
    return ["Fitted less measured:", *lines] if lines else []
