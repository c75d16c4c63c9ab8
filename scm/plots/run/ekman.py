"""Ekman's (1905) solution, for the figure of a run that has one."""

import numpy as np
import xarray as xr

from scm.bases.earlier_run import stored_case
from scm.bases.load import load_case
from scm.errors import InputError


def ekman_wind(run: xr.Dataset, z: np.ndarray) -> np.ndarray | None:
    """u + iv = G (1 - exp(-z √(if/K))) in m/s; None unless K and G are constant over a wall."""
    if run.attrs.get("closure") != "constant":
        return None
    try:
        case = load_case(stored_case("the run", run))
    except InputError:
        return None
    forcing, f = case.forcing, case.site.coriolis_parameter
    viscosity = np.asarray(case.closure.parameters["km"]).item()
    aloft = forcing.geostrophic_u, forcing.geostrophic_v
    others = (forcing.target_wind, forcing.nudging, forcing.u_advection, forcing.v_advection)
    if not (isinstance(aloft[0], float) and isinstance(aloft[1], float)):
        return None
    if not (case.surface.no_slip and f and viscosity) or any(others) or forcing.vertical_velocity:
        return None
    return complex(aloft[0], aloft[1]) * (1 - np.exp(-z * np.sqrt(1j * f / viscosity)))
