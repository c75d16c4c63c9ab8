"""What a command prints and writes of closures on a mast's periods."""

from collections import defaultdict
from pathlib import Path

import xarray as xr

from scm.errors import some_of
from scm.files import write_text
from scm.output.csv_writer import write_csv, write_csv_in_parts
from scm.output.netcdf import write_netcdf
from scm.plots.comparison.score_table import as_text
from scm.plots.periods.report import introduction, report
from scm.plots.periods.text_tables import INTERVALS, fog_table, summary_table, verdict
from scm.studies.periods.tables import error_table, pair_tables, period_table, score_table

FIGURES = {
    "errors": "compare.png",
    "profiles": "profiles.png",
    "transition": "transition.png",
    "closures": "closures.png",
}
_NETCDF, _PAIRS, _REPORT = "compare.nc", "pairs.csv", "report.html"
_TABLES = {"scores.csv": score_table, "errors.csv": error_table, "periods.csv": period_table}
_MOST_NAMED = 4  # of the periods that are skipped for one reason


def names(plot: bool) -> list[str]:
    return [_NETCDF, *_TABLES, _PAIRS, *(FIGURES.values() if plot else ()), _REPORT]


def summary(result: xr.Dataset) -> str:
    skipped = defaultdict(list)
    for name, reason in zip(result.period.values, result.reason.values, strict=True):
        if reason:
            skipped[reason].append(name)
    lines = [introduction(result)]
    for reason, own in skipped.items():
        lines.append(f"Skipped {some_of(own, _MOST_NAMED)}: {reason}")
    lines += ["", as_text(summary_table(result, brief=True))]
    lines += [INTERVALS, verdict(result)]
    if result.warned.any():
        lines.append(f"The warnings are in {_REPORT}.")
    if fog := fog_table(result):
        lines += ["", "Periods with fog:", as_text(fog)]
    return "\n".join(lines).rstrip()


def write(result: xr.Dataset, folder: Path, plot: bool) -> None:
    write_netcdf(result, folder / _NETCDF)
    for name, table in _TABLES.items():
        write_csv(folder / name, table(result))
    write_csv_in_parts(folder / _PAIRS, pair_tables(result))
    write_text(folder / _REPORT, report(result, _draw(result, folder) if plot else {}))


def _draw(result: xr.Dataset, folder: Path) -> dict[str, bytes]:
    from scm.plots.periods.figure import figure  # Matplotlib is slow to import
    from scm.plots.style import save_figure

    for group, name in FIGURES.items():
        save_figure(figure(result, [group]), folder / name, dpi=100, kind="periods")
    return {group: (folder / name).read_bytes() for group, name in FIGURES.items()}
