"""From the θl and qt that the solver steps to the output of a cloudy run."""

import numpy as np

from scm.clouds.condensation import Condensation
from scm.column import frame
from scm.column.assembly import Assembly, on_faces
from scm.column.cloud import true_theta, with_updraught
from scm.diagnostics import clouds
from scm.errors import InputError
from scm.problem.builder import catalogued
from scm.solver.integrate import Solution
from scm.thermodynamics import virtual_flux

_SCREEN_HEIGHT = 2.0  # m
_PLACES = {
    "q": "cell",
    "wq": "face",
    "wthetav": "face",
    "q_liquid": "cell",
    "cloud_fraction": "cell",
    "liquid_water_path": "series",
    "cloud_cover": "series",
    "cloud_base": "series",
    "cloud_top": "series",
    "visibility": "series",
}
# Records that only this module reads. No user's name can start so.
_CLOUD = {
    " fraction": frame.CLOUD_FRACTION,
    " liquid": frame.LIQUID,
    " updraught fraction": frame.UPDRAUGHT_CLOUD,
    " updraught liquid": frame.UPDRAUGHT_LIQUID,
}


def record_cloud(assembly: Assembly, own: Condensation) -> None:
    faces = {" per water": own.per_water_row, " per theta": own.per_theta_row}
    for name, row in (_CLOUD | faces | {" mass flux": frame.MASS_FLUX}).items():
        assembly.record(name, "profiles", row)


def complete(assembly: Assembly, solution: Solution, times: np.ndarray) -> None:
    """Add the true θ and vapour with their fluxes, the cloud, and its series."""
    fields, z, exner = solution.fields, assembly.z, assembly.constants[frame.EXNER]
    if taken := sorted(fields.keys() & _PLACES.keys()):
        raise InputError(
            f"with clouds, the output keeps the name {taken[0]} for a variable of its own. Rename "
            "the tracer, or the closure's field or diagnostic."
        )
    parts = [fields.pop(name)[:, :-1] for name in _CLOUD]
    fraction, liquid = with_updraught(*parts)
    theta, q = true_theta(fields["theta_l"], liquid, exner), fields["q_total"] - liquid
    wql = _liquid_flux(fields, *parts)
    wtheta = true_theta(fields["wtheta_l"], wql, assembly.constants[frame.EXNER_FACE])
    wq, face_theta = fields["wq_total"] - wql, on_faces(theta)
    content = assembly.constants[frame.DENSITY] * liquid
    at_screen = np.array([np.interp(_SCREEN_HEIGHT, z, profile) for profile in content])
    fields.update(
        theta=theta,
        q=q,
        exner=np.broadcast_to(exner, theta.shape),
        wtheta=wtheta,
        wq=wq,
        wthetav=virtual_flux(wtheta, wq, face_theta, on_faces(q)) - face_theta * wql,
        q_liquid=liquid,
        cloud_fraction=fraction,
        liquid_water_path=content @ assembly.dz,
        cloud_cover=clouds.cloud_cover(z, fraction),
        cloud_base=clouds.cloud_base(z, fraction),
        cloud_top=clouds.cloud_top(z, fraction, assembly.z_face[-1]),
        visibility=clouds.visibility(at_screen),
    )
    solution.declared.update({name: catalogued(name, place) for name, place in _PLACES.items()})
    solution.declared["visibility"].attrs["long_name"] += f" at {_SCREEN_HEIGHT:g} m"


def _liquid_flux(
    fields: dict[str, np.ndarray],
    fraction: np.ndarray,
    _: np.ndarray,
    updraught_fraction: np.ndarray,
    updraught_liquid: np.ndarray,
) -> np.ndarray:
    """That of eddies within cloud, and of an updraught's cloud in clear air. Not of settling."""
    flux = fields.pop(" per water") * fields["wq_total"]
    flux -= fields.pop(" per theta") * fields["wtheta_l"]
    carried = (1 - fraction) * updraught_liquid / np.maximum(updraught_fraction, 1e-12)
    flux[:, 1:-1] += fields.pop(" mass flux")[:, 1:-1] * np.minimum(carried[:, 1:], carried[:, :-1])
    return flux
