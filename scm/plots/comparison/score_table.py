"""The ranked table of a comparison, as text for a terminal or a page."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from scm.quantities import find, quantity, units_text
from scm.studies.comparison.dataset import ranked
from scm.studies.comparison.outcome import DONE, FAILED, NOT_APPLICABLE
from scm.studies.comparison.ranking import REGIMES, weights_in
from scm.studies.references.profiles import SERIES_UNITS, SPREAD, UNITS
from scm.studies.suites import was_fitted

WARNED, FITTED = "†", "*"
MISSING = "–"
_NO_RESULT = {FAILED: "failed", NOT_APPLICABLE: "n/a"}
_MOST_ERRORS = 3  # in the summary; the report has them all
_BULK_DECIMALS = {
    "ustar": 3,
    "surface_wtheta": 4,
    "bl_height": 0,
    "liquid_water_path": 4,
    "cloud_cover": 2,
    "jet_speed": 2,
    "jet_height": 0,
    "wind_angle": 1,
}


class TextTable(NamedTuple):
    header: list[str]
    rows: list[list[str]]

    @classmethod
    def of_columns(cls, columns: Mapping[str, Iterable[str]]) -> "TextTable":
        return cls(list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


class Matrix(NamedTuple):
    """A ranking's closures against its cases, its regimes and the whole."""

    names: list[str]
    header: list[str]
    groups: list[str]  # the heading above each column
    cases: list[int | None]  # the index of each column's case
    cells: np.ndarray
    errors: np.ndarray
    notes: np.ndarray


def period(comparison: xr.Dataset) -> str:
    """The time that a table's figures stand for."""
    if is_record(comparison):
        start, end = comparison.reference_start.values.min(), comparison.reference_end.values.max()
        return f"from {round(start / 3600, 2):g} to {round(end / 3600, 2):g} h"
    return mean_period(comparison)


def mean_period(comparison: xr.Dataset) -> str:
    """That of the stored means, which for a record is its last."""
    start, end = (round(comparison.attrs[key] / 3600, 2) for key in ("mean_start", "mean_end"))
    return f"at {end:g} h" if start == end else f"averaged over {start:g}–{end:g} h"


def is_record(comparison: xr.Dataset) -> bool:
    """Whether the reference is a tower's or a station's series."""
    return "reference_day" in comparison


def reference_name(comparison: xr.Dataset) -> str:
    """Without the folders of its path."""
    return str(comparison.attrs.get("reference")).replace("\\", "/").rpartition("/")[2]


def reference_figure(comparison: xr.Dataset, name: str) -> str | None:
    """The variable that holds the reference's value of a bulk figure, if it has one."""
    names = [name, *["entrainment_height", "inversion_height"] * (name == "bl_height")]
    return next((key for each in names if (key := f"reference_{each}") in comparison), None)


def _cells(values: xr.DataArray, notation: str) -> list[str]:
    return [format(x, notation) if np.isfinite(x) else MISSING for x in values.values]


def _quantities(comparison: xr.Dataset) -> list[str]:
    return [
        name for name in ("wind", "stress", *UNITS, *SERIES_UNITS) if f"{name}_rmse" in comparison
    ]


def _heading(table: xr.Dataset, name: str, measure: str) -> str:
    return _with_units(f"{_symbol(name)} {measure}".rstrip(), table[f"{name}_rmse"].units)


def _with_units(words: str, units: str) -> str:
    return words if units == "1" else f"{words} ({units_text(units)})"


def _symbol(name: str) -> str:
    return (entry.heading if (entry := find(name)) else name).replace("_", " ")


def _shown_parameters(table: xr.Dataset) -> list[list[str]]:
    """Those that are not the defaults. A calibration lists the fitted ones apart."""
    fitted = table.attrs.get("fitted", "")
    return [
        [p for p in text.split(", ") if p and f"closure.{p.partition('=')[0]} = " not in fitted]
        for text in table.parameters.values
    ]


def full_names(table: xr.Dataset) -> list[str]:
    """Each member as `sorbjan (prandtl=1)`, with every parameter that is not the default."""
    return [
        f"{label.partition(':')[0]} ({', '.join(changed)})" if changed else label
        for label, changed in zip(table.closure.values, _shown_parameters(table), strict=True)
    ]


def _brief(label: str, parameters: list[str], status: str, notes: str) -> str:
    """Parameters that the label does not show, and the first clause of each warning."""
    if status != DONE:
        return status
    unnamed = [p for p in parameters if f":{p.partition('=')[0]}=" not in label]
    warned = [WARNED + " " + re.split(r"[,.:] | by t = ", n)[0] for n in notes.splitlines()]
    return "; ".join(unnamed + warned)


def summary_table(comparison: xr.Dataset) -> TextTable:
    """Label, rank, main errors, bulk figures and note. A reference's own figures come first."""
    table = ranked(comparison)
    columns = {"closure": list(table.closure.values)}
    if "rank" in table:
        columns["rank"] = _cells(table["rank"], ".0f")
        columns["overall"] = _cells(table.overall_error, ".2f")
        for name in table.overall_error.quantities.split()[:_MOST_ERRORS]:
            columns[_heading(table, name, "RMSE")] = _cells(table[f"{name}_rmse"], "#.3g")
            for part in ("night", "day"):
                if (score := f"{name}_rmse_{part}") in table:
                    columns[f"{_symbol(name)} by {part}"] = _cells(table[score], "#.3g")
    own = {"closure": reference_name(table)}
    for name, decimals in _BULK_DECIMALS.items():
        if is_record(table) or f"mean_{name}" not in table:  # one moment of a record says little
            continue
        heading, notation = _with_units(_symbol(name), quantity(name).units), f".{decimals}f"
        columns[heading] = _cells(table[f"mean_{name}"], notation)
        if key := reference_figure(table, name):
            figures = (table[k].values.flat[-1] for k in (key, key + SPREAD) if k in table)
            own[heading] = "±".join(format(figure, notation) for figure in figures)
    status, notes = table.status.values, table.notes.values
    columns["note"] = list(
        map(_brief, table.closure.values, _shown_parameters(table), status, notes)
    )
    if len(own) > 1:
        columns = {heading: [own.get(heading, ""), *cells] for heading, cells in columns.items()}
    return TextTable.of_columns(columns)


def rank_table(comparison: xr.Dataset) -> TextTable:
    """Every error that enters the rank, over its scale. The first row has the scales."""
    table = ranked(comparison)
    columns = {"closure": ["scale", *full_names(table)]}
    for name in table.overall_error.quantities.split():
        errors = table[f"{name}_rmse"]
        scale = f"{errors.error_scale:.3g} {units_text(errors.units)}".rstrip()
        columns[_symbol(name)] = [scale, *_cells(errors / errors.error_scale, ".2f")]
    columns["overall"] = ["", *_cells(table.overall_error, ".2f")]
    return TextTable.of_columns(columns)


def hides_errors(comparison: xr.Dataset) -> bool:
    """Whether more errors enter the rank than `summary_table` shows."""
    return "rank" in comparison and len(comparison.overall_error.quantities.split()) > _MOST_ERRORS


def fitted_note(result: xr.Dataset) -> str:
    """Which closures of a comparison or a ranking were fitted to its references, if any."""
    references = np.atleast_1d(getattr(result, "reference", ""))
    names = dict.fromkeys(str(label).partition(":")[0] for label in result.closure.values)
    sentences = []
    for name in names:
        if count := sum(was_fitted(name, reference) for reference in references):
            some = "these cases" if count == len(references) else f"{count} of these cases"
            sentences.append(
                f"{name} was fitted to {some if len(references) > 1 else 'this case'}."
            )
    ending = "A fitted closure's errors are likely to be larger on other cases."
    return " ".join([*sentences, ending]) if sentences else ""


def ranking_key(ranking: xr.Dataset) -> str:
    key = (
        f"{WARNED} the run gave a warning. n/a: the closure does not apply. Ranks are in brackets."
    )
    return f"{key}\n{FITTED} {note}" if (note := fitted_note(ranking)) else key


def error_tables(comparison: xr.Dataset) -> dict[str, TextTable]:
    """A table for each measure of error, by its title."""
    table, tables = ranked(comparison), {}
    measures = {
        "RMS error in units of the reference's spread": ("rmse_over_spread", ".2f"),
        "RMS error": ("rmse", "#.3g"),
        "Bias": ("bias", "+#.3g"),
        "RMS error by night": ("rmse_night", "#.3g"),
        "RMS error by day": ("rmse_day", "#.3g"),
    }
    for title, (measure, notation) in measures.items():
        columns = {"closure": full_names(table)}
        for name in (name for name in _quantities(table) if f"{name}_{measure}" in table):
            pure = measure.endswith(SPREAD)
            heading = _symbol(name) if pure else _heading(table, name, "")
            columns[heading] = _cells(table[f"{name}_{measure}"], notation)
        if len(columns) > 1:
            tables[title] = TextTable.of_columns(columns)
    return tables


def ranking_matrix(ranking: xr.Dataset) -> Matrix:
    table = ranked(ranking)
    regimes = table.case_regime.values
    order = sorted(range(len(regimes)), key=lambda case: REGIMES.index(regimes[case]))
    status, notes, by_case = (
        table[name].values[:, order] for name in ("status", "notes", "case_error")
    )
    combined = np.column_stack([table.regime_error, table.overall_error])
    places = np.column_stack([table.regime_rank, table["rank"]])
    fitted = np.vectorize(was_fitted)(table.closure.values[:, None], table.reference.values[order])
    cells = [
        np.vectorize(_case_cell)(by_case, status, notes, fitted),
        np.vectorize(_rank_cell)(combined, places),
    ]
    return Matrix(
        full_names(table),
        [*table.case.values[order], *table.regime.values, "overall"],
        [*regimes[order], *["error (rank)"] * combined.shape[1]],
        [*order, *[None] * combined.shape[1]],
        np.column_stack(cells),
        np.column_stack([by_case, combined]),
        np.column_stack([notes, np.full(combined.shape, "")]),
    )


def _error_text(error: float) -> str:
    return f"{error:.{2 if error < 9.995 else 1}f}" if np.isfinite(error) else MISSING


def _case_cell(error: float, status: str, notes: str, fitted: bool) -> str:
    signs = FITTED * int(fitted) + WARNED * bool(notes)
    return _NO_RESULT.get(status) or _error_text(error) + signs


def _rank_cell(error: float, rank: float) -> str:
    return _error_text(error) + (f" ({rank:.0f})" if np.isfinite(rank) else "")


def ranking_table(ranking: xr.Dataset) -> TextTable:
    matrix = ranking_matrix(ranking)
    rows = [[name, *cells] for name, cells in zip(matrix.names, matrix.cells.tolist(), strict=True)]
    return TextTable(["closure", *matrix.header], rows)


def weight_table(ranking: xr.Dataset) -> TextTable:
    """Each case's regime, and its share of the overall error."""
    weights = [f"{100 * weight:.3g} %" for weight in weights_in(ranking)]
    cases, regimes = ranking.case.values, ranking.case_regime.values
    return TextTable.of_columns({"case": cases, "regime": regimes, "weight": weights})


def scale_table(ranking: xr.Dataset) -> TextTable:
    """The error of each quantity that counts as 1, in each case."""
    rows = [
        [_heading(ranking, name, ""), *_cells(ranking[f"{name}_scale"], ".3g")]
        for name in _quantities(ranking)
    ]
    return TextTable(["quantity", *ranking.case.values], rows)


def as_text(table: TextTable) -> str:
    """Aligned columns. The first and a last one of notes are words, and the rest are numbers."""
    lines = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if heading in (table.header[0], "note") else cell.rjust(width)
            for cell, width, heading in zip(line, widths, table.header, strict=True)
        ).rstrip()
        for line in lines
    )
