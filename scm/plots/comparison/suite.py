"""The figure of a ranking over several cases: a matrix of closures against cases."""

import textwrap

import numpy as np
import xarray as xr
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from scm.plots.comparison.error_colours import COLOURS, ERRORS, MISSING, cell_colours
from scm.plots.comparison.score_table import Matrix, ranking_key, ranking_matrix
from scm.plots.panels import Axis, Field, Mark, Note, Rule, literal, page, rows_axis, scatter

_CELL_WIDTH, _CELL_HEIGHT = 1.02, 0.29  # inches
_HEAD = 2.6  # the rows that the columns' headings take


def figure(ranking: xr.Dataset) -> Figure:
    matrix = ranking_matrix(ranking)
    rows, columns = matrix.errors.shape
    marks: list[Mark] = [_colours(matrix), *_headings(matrix)]
    for (row, column), text in np.ndenumerate(matrix.cells):
        ink = cell_colours(matrix.errors.item(row, column))[1]
        marks.append(Note(column, row, {"color": ink, "size": 10}, text=text))
    panel = scatter(
        Axis(limits=(-0.5, columns - 0.5), ticks={}),
        rows_axis(literal(name, 60) for name in matrix.names).but(
            limits=(rows - 0.5, -0.5 - _HEAD)
        ),
        marks,
        size=(_CELL_WIDTH * columns, _CELL_HEIGHT * (rows + _HEAD)),
        bare=True,
    )
    heading = f"{literal(ranking.title, 40)}: errors, in units of the scatter among LES"
    return page(
        [panel], heading, remarks=[literal(s, 600) for s in ranking_key(ranking).splitlines()]
    )


def _colours(matrix: Matrix) -> Field:
    ticks = {error: f"{error:g}" for error in ERRORS}
    rows, columns = (np.arange(count + 1) - 0.5 for count in matrix.errors.shape)
    return Field(
        columns,
        rows,
        {"edgecolors": "white", "lw": 1, "rasterized": False},
        values=matrix.errors.T,
        axis=Axis(log=True, limits=(ERRORS[0], ERRORS[-1]), ticks=ticks),
        colours=LinearSegmentedColormap.from_list("errors", COLOURS).with_extremes(bad=MISSING),
    )


def _headings(matrix: Matrix) -> list[Mark]:
    marks: list[Mark] = []
    for column, name in enumerate(matrix.header):
        lines = textwrap.wrap(name.replace("_", " "), 12, max_lines=2, placeholder="…")
        text = "\n".join(map(literal, lines))
        marks.append(Note(column, -0.65, {"va": "bottom", "size": 10}, text=text))
    for group in dict.fromkeys(matrix.groups):
        columns = np.flatnonzero(np.array(matrix.groups) == group)
        marks.append(Note(columns.mean(), -_HEAD, {"size": 11, "weight": "bold"}, text=group))
        marks.append(Rule(x=columns[0] - 0.5, look={"color": "white", "lw": 7, "zorder": 2}))
    return marks
