"""Ekman's (1905) solution, for the figure of a run that has one."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from scm.bases.earlier_run import stored_case
from scm.bases.load import load_case
from scm.errors import InputError
from scm.plots.run.panels import Panel
from scm.plots.style import REFERENCE_GREY

_LOOK: dict[str, Any] = {"color": REFERENCE_GREY, "lw": 5, "alpha": 0.45, "zorder": 1.5}


def ekman_wind(run: xr.Dataset, z: np.ndarray) -> np.ndarray | None:
    """u + iv = G (1 - exp(-z √(if/K))) in m/s; None unless K and G are constant over a wall."""
    if run.attrs.get("closure") != "constant":
        return None
    try:
        case = load_case(stored_case("the run", run))
    except InputError:
        return None
    forcing, f = case.forcing, case.site.coriolis_parameter
    viscosity = float(case.closure.parameters["km"])
    aloft = forcing.geostrophic_u, forcing.geostrophic_v
    others = (forcing.target_wind, forcing.nudging, forcing.u_advection, forcing.v_advection)
    if not (isinstance(aloft[0], float) and isinstance(aloft[1], float)):
        return None
    if not (case.surface.no_slip and f and viscosity) or any(others) or forcing.vertical_velocity:
        return None
    return complex(aloft[0], aloft[1]) * (1 - np.exp(-z * np.sqrt(1j * f / viscosity)))


def draw_ekman(placed: Iterable[tuple[Panel, Axes]], run: xr.Dataset, top: float) -> dict[str, Any]:
    """Returns its entry in the key."""
    z, drawn = np.linspace(0, top, 400), False
    if (wind := ekman_wind(run, z)) is None:
        return {}
    for panel, axes in placed:
        if panel.form == "hodograph":
            drawn |= bool(axes.plot(wind.real, wind.imag, **_LOOK))
        for name, values in {"u": wind.real, "v": wind.imag, "speed": np.abs(wind)}.items():
            if panel.form == "profile" and name in panel.lines:
                drawn |= bool(axes.plot(values, z, **_LOOK))
    return {"Ekman's steady solution": Line2D([], [], **_LOOK)} if drawn else {}
