"""The radiation of a case from a mast."""

import numpy as np

from scm.bases.case_draft import CaseDraft
from scm.bases.mast.record import EMISSIVITY
from scm.bases.mast.window import Window
from scm.thermodynamics import hydrostatic_exner, pressure_from_exner, relative_humidity


def add_radiation(window: Window, draft: CaseDraft) -> str:
    """Fill in what the user has left open, and say what was chosen.

    A scheme cools the air. The measured fluxes stand for the sky above the column.
    """
    own, on_land = draft.given("radiation"), draft.given("surface.land") is not None
    if not isinstance(own, dict) or "net" in own or own.get("scheme") == "cloud_top":
        return "radiation as given"
    fluxes = {
        name: np.maximum(values, 0.0)  # pyranometers read a little below zero at night
        for name in ("shortwave_down", "longwave_down")
        if name not in own and (values := window.series(name)) is not None
    }
    net = window.series("net_radiation")
    if on_land and not own and "longwave_down" not in fluxes and net is not None:
        draft.set_default("radiation.net", window.table(net))
        return "measured net radiation"
    keys = {name: window.table(values) for name, values in fluxes.items()}
    scheme = own.get("scheme", "all_sky" if draft.keys_of("clouds") else "clear_sky")
    used = " and ".join(name.removesuffix("_down") for name in fluxes)
    note = f"{scheme or 'the ground'}{f' under the measured {used}' * bool(used)}"
    if "longwave_down" in fluxes and "longwave_from_net" in window.record.attrs:
        note += " (from the net radiation)"
    chosen: dict[str, object] = {"scheme": scheme} | ({} if on_land else {"emissivity": EMISSIVITY})
    is_open = scheme and not draft.keys_of("moisture") and "relative_humidity" not in own
    if is_open and (humidity := _top_humidity(window)) is not None:
        chosen["relative_humidity"] = humidity
        note += f", with {100 * humidity:.0f} % humidity"
    draft.data["radiation"] = chosen | keys | own
    return note


def _top_humidity(window: Window) -> float | None:
    """The period's mean relative humidity at the highest hygrometer that works."""
    (z, q), (z_theta, thetas) = window.profile("q"), window.profile("theta")
    if not len(z):
        return None
    theta = np.array([np.interp(z[-1:], z_theta, row) for row in thetas])
    ratio = hydrostatic_exner(z[-1:], theta, window.pressure)
    humidity = relative_humidity(q[:, -1:], theta * ratio, pressure_from_exner(ratio))
    return round(float(np.clip(humidity.mean(), 0.0, 1.0)), 2)
