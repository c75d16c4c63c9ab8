"""The report of a comparison, on one case or on several."""

from collections.abc import Mapping, Sequence
from html import escape

import xarray as xr

from scm.plots import html
from scm.plots.comparison.error_colours import cell_colours
from scm.plots.comparison.score_table import (
    WARNED,
    error_tables,
    fitted_note,
    full_names,
    is_record,
    period,
    rank_table,
    ranking_key,
    ranking_matrix,
    scale_table,
    summary_table,
)
from scm.studies.comparison.dataset import DONE, ranked

_METHOD = (
    "A case's error is the root mean square (RMS) of its quantities' RMS errors, each over the "
    "scale below; 1 is about the scatter among large-eddy simulations. A regime's error is the RMS "
    "over its cases, and the overall error that over the regimes. A closure that lacks a case "
    "ranks behind all that lack fewer. Every closure starts from its default parameters."
)
_FIGURES = {
    "All closures": ("All closures, overlaid", ""),
    "One at a time": (
        "Each closure in panels of its own",
        "Each closure is in blue, the others are light grey, and any reference is black.",
    ),
}


def report(comparison: xr.Dataset, figures: Sequence[bytes]) -> str:
    """The page of one case, given its two figures as PNG, or none."""
    return html.document(comparison, case_page(comparison, figures, 2))


def ranking_report(ranking: xr.Dataset, pages: Mapping[str, str]) -> str:
    """The matrix, and then `case_page` of each case that has a result."""
    parts = [_matrix(ranking), *map(html.paragraph, ranking_key(ranking).splitlines())]
    parts += ["<h2>How the errors are scaled</h2>\n"]
    parts += [html.paragraph(_METHOD), html.table(scale_table(ranking))]
    for index, name in enumerate(ranking.case.values):
        regime = ranking.case_regime.values[index]
        parts += [
            f'<section id="case{index}">\n<h2>{escape(name)} ({regime}) ',
            '<a class="back" href="#top">to the matrix</a></h2>\n',
            pages.get(name) or _notes(ranking.isel(case=index), 3),
            "</section>\n",
        ]
    return html.document(ranking, "".join(parts))


def case_page(comparison: xr.Dataset, figures: Sequence[bytes], level: int) -> str:
    """One case's tables and figures, under headings of that `level`."""
    members = ranked(comparison)
    parts = [html.paragraph(_introduction(members)), html.table(summary_table(members))]
    parts.append(html.paragraph(_key(members)))
    if "rank" in members:
        parts += [
            html.heading("The errors in the rank", level),
            html.paragraph(_rank_words(members)),
        ]
        parts.append(html.table(rank_table(members)))
    for png, (title, (description, caption)) in zip(figures, _FIGURES.items(), strict=False):
        parts += [html.heading(title, level), html.paragraph(caption), html.image(png, description)]
    parts += [
        _part(title, html.table(table), level) for title, table in error_tables(members).items()
    ]
    parts += [_notes(members, level), _part("The cases that were run", _cases(members), level)]
    return "".join(parts)


def _part(title: str, content: str, level: int) -> str:
    """Within a report of several cases, the long parts are folded."""
    return html.heading(title, level) + content if level == 2 else html.folded(title, content)


def _matrix(ranking: xr.Dataset) -> str:
    matrix = ranking_matrix(ranking)
    groups = "".join(
        f'<th colspan="{matrix.groups.count(group)}">{group}</th>'
        for group in dict.fromkeys(matrix.groups)
    )
    head = "".join(
        f"<th>{escape(name)}</th>"
        if case is None
        else f'<th><a href="#case{case}">{escape(name)}</a></th>'
        for name, case in zip(matrix.header, matrix.cases, strict=True)
    )
    rows = []
    for name, *row in zip(matrix.names, matrix.cells, matrix.errors, matrix.notes, strict=True):
        cells = "".join(
            '<td style="background:{};color:{}" title="{}">{}</td>'.format(
                *cell_colours(error), escape(note), escape(text)
            )
            for text, error, note in zip(*row, strict=True)
        )
        rows.append(f'<tr><th class="words">{escape(name)}</th>{cells}</tr>\n')
    return (
        '<div class="scroll"><table class="matrix">\n'
        f'<thead><tr class="groups"><td></td>{groups}</tr>\n'
        f'<tr><th class="words">closure</th>{head}</tr></thead>\n'
        f"<tbody>{''.join(rows)}</tbody></table></div>\n"
    )


def _introduction(members: xr.Dataset) -> str:
    done, count = int((members.status == DONE).sum()), members.sizes["closure"]
    parts = [
        f"{done} of {count} closures ran, on {members.sizes['z']} levels up to "
        f"{float(members.z_face[-1]):g} m. The figures are {period(members)}."
    ]
    if "reference" in members.attrs:
        parts += [f"The reference is {members.reference}.", members.attrs.get("references", "")]
        if (times := members.sizes["reference_window"]) > 1:
            parts.append(f"The errors are over all of its {times} times.")
    else:
        parts.append("There is no reference, so there are no scores: give one with --reference.")
    if "ignored" in members.attrs:
        parts.append(f"The runs leave out: {members.ignored}")
    return " ".join(filter(None, parts))


def _key(members: xr.Dataset) -> str:
    bulk = "" if is_record(members) else "wθ is the surface heat flux, and h the layer's height. "
    return f"{bulk}{WARNED} marks a run with a warning, and – an undefined value."


def _rank_words(members: xr.Dataset) -> str:
    words = "The overall error is the root mean square of these RMS errors, each over its scale."
    if others := members.overall_error.attrs.get("other_quantities", "").split():
        words += f" These are scored further down, but enter no rank: {', '.join(others)}."
    return f"{words} {fitted_note(members)}".rstrip()


def _notes(members: xr.Dataset, level: int) -> str:
    columns = full_names(members), members.status.values, members.notes.values
    entries = {
        label if status == DONE else f"{label} ({status})": notes
        for label, status, notes in zip(*columns, strict=True)
        if notes
    }
    return _part("Warnings and failures", html.definitions(entries), level) if entries else ""


def _cases(members: xr.Dataset) -> str:
    return "".join(
        html.folded(label, html.verbatim(case))
        for label, case in zip(full_names(members), members["case"].values, strict=True)
        if case
    )
