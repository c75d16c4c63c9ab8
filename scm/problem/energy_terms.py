"""The terms of the ground's energy balance, as rows of the Frame and as output."""

from typing import NamedTuple

import numpy as np

from scm.case.radiation import Radiation
from scm.case.surface import CHARNOCK, Surface
from scm.column.assembly import Assembly
from scm.constants import GRAVITY
from scm.problem.builder import ProblemBuilder, catalogued
from scm.solver.integrate import Solution
from scm.thermodynamics import heat_flux_per_wtheta, latent_flux_per_wq

_USUAL_ALBEDO = 0.23  # without land
_SEA_ALBEDO = 0.06  # that of ECMWF's model, for diffuse light


class EnergyRows(NamedTuple):
    """The rows of `profiles` through which radiation and the surface speak."""

    shortwave: int
    longwave: int
    net: int
    temperature: int


def record_term(assembly: Assembly, name: str) -> int:
    """A new row, whose first entry reaches the output under that name."""
    row = assembly.profile()
    assembly.record(name, "series", row, catalogued(name, "series"))
    return row


def albedo(surface: Surface, radiation: Radiation) -> float:
    if surface.land:
        return surface.land.ground.albedo
    if radiation.albedo is not None:
        return radiation.albedo
    return _SEA_ALBEDO if surface.z0m == CHARNOCK else _USUAL_ALBEDO


def complete_balance(builder: ProblemBuilder, solution: Solution, times: np.ndarray) -> None:
    """Add the terms that follow from the recorded ones."""
    case, fields = builder.case, solution.fields
    land, radiation = case.surface.land, case.radiation
    if radiation is None or radiation.net is not None:
        return
    sunshine = (1 - albedo(case.surface, radiation)) * fields["shortwave_down"]
    arriving = sunshine + fields["longwave_down"]
    if land:
        found = {"longwave_up": arriving - fields["net_radiation"]}
    else:
        ground = case.site.surface_pressure, GRAVITY / builder.assembly.layer["buoyancy"]
        turbulent = heat_flux_per_wtheta(*ground) * fields["wtheta"][:, 0]
        if case.humid:
            turbulent += latent_flux_per_wq(*ground) * fields["wq"][:, 0]
        up = fields["longwave_flux_up"][:, 0].copy()
        net = arriving - up
        found = {"longwave_up": up, "net_radiation": net, "ground_heat_flux": net - turbulent}
    fields.update(found)
    solution.declared.update({name: catalogued(name, "series") for name in found})
    if not land:
        comment = "What the other terms leave; no soil is modelled"
        solution.declared["ground_heat_flux"].attrs["comment"] = comment
