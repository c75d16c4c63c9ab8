"""The page that says which closure is better at a mast, when, and how sure that is."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from scm.bases.mast.periods import SPIN_UP
from scm.plots import html
from scm.plots.comparison.score_table import full_names
from scm.plots.periods import text_tables
from scm.quantities import quantity
from scm.studies.periods.measures import MEASURES
from scm.studies.periods.scores import scored_quantities
from scm.studies.periods.yardstick import ANALOGUES

_SCORES = (
    f"Each run starts afresh, and its first {SPIN_UP / 3600:g} hours are not scored. An overall "
    f"error of 1 stands for {MEASURES['speed'].size:g} m/s in the wind, {MEASURES['theta'].size:g} "
    "K in θ, and a factor of two in the fluxes and in the σ. Those four weigh the same, and so "
    "does every period. A ratio is the median of the run's value over the mast's, and “within ×2” "
    "is the share of values within a factor of two. " + text_tables.INTERVALS
)
_YARDSTICK = (
    f"The yardstick is the median of what the mast measured at the {ANALOGUES} most similar times "
    "of the other periods, judged by the wind at its top and by its whole inversion. "
)
_TOLD = {
    1: "It knows the site better than the closures do. Levels that drive the runs are not scored.",
    0: "So it is told the mast's top wind and temperature, which these runs are not.",
}
_FIGURES = {
    "errors": ("Errors by height and by wind", ""),
    "profiles": ("Profiles by class of wind", "The classes go by the mast's wind at 10 m."),
    "transition": (
        "From weak to strong turbulence",
        "The lines are medians against the wind at 10 m, which for a closure is its own.",
    ),
    "closures": ("One closure at a time", "Each dot is one mean, of the mast or of the run."),
}


def report(data: xr.Dataset, figures: Mapping[str, bytes]) -> str:
    """`figures` holds the PNG of each group of panels that was drawn."""
    parts = [html.paragraph(introduction(data)), html.paragraph(text_tables.verdict(data))]
    parts.append(html.table(text_tables.summary_table(data, brief=False)))
    parts += map(html.paragraph, (_SCORES, _YARDSTICK + _TOLD[int(data.mast_is_base)]))
    parts.append(html.heading("The overall error by the wind at 10 m", 2))
    parts.append(html.table(text_tables.wind_table(data, "overall_error")))
    for name, png in figures.items():
        title, caption = _FIGURES[name]
        parts += [html.heading(title, 2), html.paragraph(caption), html.image(png, title)]
    parts += [_fog(data), html.heading("Every score", 2)]
    for name in scored_quantities(data):
        tables = text_tables.detail_tables(data, name).items()
        content = "".join(html.heading(title, 3) + html.table(table) for title, table in tables)
        parts.append(html.folded(quantity(name).long_name, content))
    parts += [html.heading("The periods", 2), html.table(text_tables.period_table(data))]
    if notes := _notes(data):
        parts.append(html.folded("Warnings and failures", html.definitions(notes)))
    parts.append(html.folded("The first period's case", html.verbatim(data.first_case)))
    return html.document(data, "".join(parts))


def introduction(data: xr.Dataset) -> str:
    total = text_tables.periods_text(data, data.sizes["period"])
    words = [f"Scored against {data.reference}: {int(data.scored.sum())} of {total}."]
    if data.description:
        words.append(f"The set-up of the first: {data.description}.")
    if "ignored" in data.attrs:
        words.append(f"The runs leave out: {data.ignored}")
    return " ".join(words)


def _fog(data: xr.Dataset) -> str:
    if "measured_fog" not in data:
        return ""
    if table := text_tables.fog_table(data):
        words = (
            "A period is foggy if the lowest visibility is under 1 km for an hour or more. "
            "A run without clouds counts as foggy while its air at 2 m is saturated."
        )
        return html.heading("Fog", 2) + html.paragraph(words) + html.table(table)
    return html.heading("Fog", 2) + html.paragraph("The runs are dry, so their fog is not judged.")


def _notes(data: xr.Dataset) -> dict[str, str]:
    names, notes = full_names(data), data.notes.values
    return {
        f"{names[member]}, {data.period.values[period]}": notes[member, period]
        for member, period in np.argwhere(notes != "")
    }
