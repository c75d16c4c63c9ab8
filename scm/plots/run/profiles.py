"""A run's profiles and hodograph, over its case's reference or Ekman's solution."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from scm.output.clock import hours_text
from scm.plots.panels import Band, Curve, Mark, Note, Panel, Points, Rule, hodograph, profile
from scm.plots.run.ekman import ekman_wind
from scm.plots.run.offered import TENDENCY, Offer
from scm.plots.run.records import below
from scm.plots.run.scene import DEPTH, Scene, Shown, line_look
from scm.plots.style import BLACK, BLUE, REFERENCE_GREY, VERMILION
from scm.studies.references.profiles import SPREAD
from scm.turbulence.sigma_methods import Method

_WITH_START = ("theta", "q", "theta_l", "q_total")
_DOUBTS = {
    Method.GRADIENT_BASED_OUTSIDE_FITTED_RI: "Ri > 0.7",
    Method.RAISED_TO_CARRY_THE_FLUX: "raised to carry wθ",
}
_START = {"color": REFERENCE_GREY, "ls": ":"}
_BEHIND = {"color": REFERENCE_GREY, "lw": 4, "alpha": 0.5, "zorder": 1.5}
_OBSERVED = {"color": REFERENCE_GREY, "ls": "", "marker": "o", "ms": 5, "zorder": 1.5}
_EKMAN = "Ekman's steady solution"


def profile_panel(offer: Offer, scene: Scene) -> Panel:
    marks = [*_reference_profiles(offer, scene), *_ekman_profiles(offer, scene)]
    (record, *others), axis = scene.records, offer.axis
    if not others:
        marks += _start_and_depth(offer, record.data, scene)
    curves = [curve for shown in scene.records for curve in _curves(offer, shown, scene)]
    if len(offer.lines) > 1 and all(TENDENCY in name for name in offer.lines):
        axis = axis.but(limits=_budget_limits(curves, scene.profile_top))
    return profile(axis, marks + curves, scene.profile_top)


def _curves(offer: Offer, shown: Shown, scene: Scene) -> Iterator[Curve]:
    """σw and σθ are dotted where they do not come from a form within its range."""
    labels = list(offer.lines.values())
    for name in (name for name in offer.lines if name in shown.data):
        values, doubted = shown.data[name], _doubted(shown.data, name)
        z, outside = values[values.dims[0]], np.any(list(doubted.values()), axis=0)
        look, label = line_look(offer.lines[name], labels, shown), offer.lines[name]
        yield Curve(np.where(outside, np.nan, values), z, look, label=label, key=shown.key)
        if doubted:
            doubts = {words for each in scene.records for words in _doubted(each.data, name)}
            dotted = look | {"ls": ":", "lw": 1.3}
            yield Curve(values, z, dotted, label=", or\n".join(sorted(doubts)), key=shown.key)


def _doubted(record: xr.Dataset, name: str) -> dict[str, np.ndarray]:
    """The levels in doubt, by the reason."""
    if name not in ("sigma_w", "sigma_theta") or "sigma_method" not in record:
        return {}
    found = {words: record.sigma_method.values == code for code, words in _DOUBTS.items()}
    return {words: where for words, where in found.items() if where.any()}


def _budget_limits(curves: list[Curve], top: float) -> tuple[float | None, float | None]:
    """A budget's terms grow without bound towards the ground, and would flatten the rest."""
    values = np.concatenate([[0.0], *(curve.x[curve.y > 0.04 * top] for curve in curves)])
    low, high = np.nanmin(values), np.nanmax(values)
    if not (span := high - low):
        return None, None
    return low - 0.05 * span, high + 0.85 * span  # with room for the legend


def _start_and_depth(offer: Offer, record: xr.Dataset, scene: Scene) -> Iterator[Mark]:
    (run,) = scene.runs.values()
    for name in (name for name in offer.lines if name in _WITH_START):
        first = below(run[[name, "z_face"]].isel(time=0), scene.profile_top)
        yield Curve(first[name], first.z, _START, key=f"at {hours_text(float(first.elapsed))}")
    if np.isfinite(record.bl_height):
        yield Rule(y=record.bl_height, **DEPTH)


def hodograph_panel(scene: Scene) -> Panel:
    marks: list[Mark] = [
        Curve(known["u"], known["v"], look, key=key)
        for known, look, key in _reference_at_the_times(scene)
        if {"u", "v"} <= known.keys()
    ]
    if (wind := _ekman(scene)[1]) is not None:
        marks.append(Curve(wind.real, wind.imag, _BEHIND, key=_EKMAN))
    for record, colour, key in scene.records:
        look = {"color": colour} if colour else {"color": BLUE, "marker": ".", "ms": 5}
        marks.append(Curve(record.u, record.v, look | {"lw": 1.5}, key=key))
        star = {"marker": "*", "ms": 12, "color": BLACK if colour else VERMILION}
        aloft = record.geostrophic_u[0], record.geostrophic_v[0]
        marks.append(Points(*aloft, star, key="geostrophic wind"))
    if len(scene.records) == 1:
        marks += _heights_on_the_spiral(scene.records[0].data)
    return hodograph(marks)


def _heights_on_the_spiral(record: xr.Dataset) -> Iterator[Mark]:
    wind = record.u.values + 1j * record.v.values
    size = max(np.abs(wind).max(), np.hypot(record.geostrophic_u[0], record.geostrophic_v[0]))
    marked, apart = [wind[-1]], 0.3 * float(size)  # heights crowd where the spiral closes
    for level, (z, point) in enumerate(zip(record.z.values, wind, strict=True)):
        if level == 0 or all(abs(point - other) > apart for other in marked):
            marked.append(point)
            words = f"{z:.0f} m" if z >= 10 else f"{z:.2g} m"
            yield Points(point.real, point.imag, {"color": BLACK, "ms": 4})
            onward = wind[min(level + 3, len(wind) - 1)] - point
            steep = abs(onward.imag) > abs(onward.real)  # then words above would lie on the curve
            place = point + 0.15 * apart * (1 if steep else 1j)
            look = {"ha": "left", "va": "top"} if steep else {"va": "bottom"}
            yield Note(place.real, place.imag, look, text=words)


def _ekman(scene: Scene) -> tuple[np.ndarray, np.ndarray | None]:
    z = np.linspace(0, scene.profile_top, 400)
    return z, ekman_wind(next(iter(scene.runs.values())), z)


def _ekman_profiles(offer: Offer, scene: Scene) -> Iterator[Mark]:
    parts: dict[str, Any] = {"u": np.real, "v": np.imag, "speed": np.abs}
    for name in (name for name in offer.lines if name in parts):
        z, wind = _ekman(scene)
        if wind is not None:
            yield Curve(parts[name](wind), z, _BEHIND, key=_EKMAN)


def _reference_profiles(offer: Offer, scene: Scene) -> Iterator[Mark]:
    # Beside u and v, a third band for the speed would hide the first.
    names = [name for name in offer.lines if name != "speed" or len(offer.lines) == 1]
    for known, look, key in _reference_at_the_times(scene):
        for name in (name for name in names if name in known):
            given = np.isfinite(known[name])
            z, mean = known["z"][given], known[name][given]
            if name + SPREAD in known:
                spread = known[name + SPREAD][given]
                yield Band((mean - spread, mean + spread), z, key=key)
            else:
                yield Curve(mean, z, look, key=key)


def _reference_at_the_times(scene: Scene) -> Iterator[tuple[dict[str, np.ndarray], dict, str]]:
    """For each time shown that the reference covers: its profiles, look and entry in the key."""
    if (reference := scene.reference) is None:
        return
    start, end = reference.windows.T
    times = sorted({float(shown.data.elapsed) for shown in scene.records})
    covering = (np.flatnonzero((start - 1 <= time) & (time <= end + 1)) for time in times)
    windows = dict.fromkeys(found[0] for found in covering if found.size)
    spread = ", mean ± s.d." * any(name.endswith(SPREAD) for name in reference.profiles)
    for window in windows:
        hours = "–".join(dict.fromkeys(f"{time / 3600:.3g}" for time in reference.windows[window]))
        when = f"{hours} h" if len(windows) == 1 else "those times"
        key = (
            f"{'observed' if reference.observed else 'LES'} at {when}{spread} ({reference.source})"
        )
        known = {name: values[window] for name, values in reference.profiles.items()}
        yield known | {"z": reference.z}, _OBSERVED if reference.observed else _BEHIND, key
