"""Keeps the names that users choose apart from those of the output's own variables."""

from scm.case import Case
from scm.diagnostics.run import UNLISTED
from scm.errors import InputError
from scm.output.variables import (
    COORDINATES,
    HUMID_VARIABLES,
    LAND_VARIABLES,
    STATION_VARIABLES,
    SUBMESO_VARIABLES,
    VARIABLES,
)
from scm.solver.integrate import Problem

# The diagnostics know these by name, wherever a closure or the surface gives them.
_RECOGNISED = {
    *("q", "wq", "tke", "closure_sigma_w", "closure_sigma_theta"),
    *("latent_heat_flux", "surface_temperature", "z0m", "z0h", "depth"),
}
# These came after users could choose names. A user's variable of such a name takes its place.
YIELDING = {
    *("sigma_u", "sigma_v", "dissipation", "ct2", "turbulence_intensity"),
    *(f"lagrangian_time_{part}" for part in "uvw"),
    *(f"sigma_{part}_at_height" for part in ("u", "v", "w", "theta")),
    *("dew_point_2m", "relative_humidity_2m", "surface_sigma_u", "surface_sigma_v"),
    *("overcast", "shear_depth", "thermal_depth"),
    *SUBMESO_VARIABLES,
}
_TAKEN = {
    *VARIABLES,
    *HUMID_VARIABLES,
    *LAND_VARIABLES,
    *STATION_VARIABLES,
    *COORDINATES,
    *UNLISTED,
} - (_RECOGNISED | YIELDING)


def check_names(case: Case, problem: Problem) -> None:
    """Raise InputError if a tracer, field or diagnostic would replace another variable."""
    recorded = problem.assembly.recorded
    clashes = [name for name in _TAKEN.intersection(recorded) if recorded[name].description]
    clashes += [name for name, _ in case.tracers or () if name in _RECOGNISED]
    clashes += [own.name for own in problem.closure.own if own.name in _RECOGNISED - {"tke"}]
    if clashes:
        raise InputError(
            f"case {case.name}: the output keeps the name {min(clashes)} for a variable of its "
            "own. Rename the tracer, or the closure's field or diagnostic."
        )
