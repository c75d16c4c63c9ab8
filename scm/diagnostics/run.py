"""What the diagnostics read of a run."""

from typing import Protocol

import numpy as np

from scm.case import Case
from scm.diagnostics.cloud_topped import Deck

UNLISTED = {
    *("stress", "wthetav", "theta_gradient", "exner", "tke sink", "overcast"),
    *("shear_depth", "thermal_depth", "feels_lid", "surface_zeta"),
    *("surface_sigma_u", "surface_sigma_v"),
}


class Run(Protocol):
    """The output variables by name, and besides them:

    - `stress`, the size of (uw, vw), on faces;
    - `wthetav`, the flux of θv, on faces, which is `wtheta` in a dry run;
    - `theta_gradient`, dθ/dz, on faces. In cloud it counts from the moist adiabat;
    - `overcast`, the cloud fraction, on faces, in a run with clouds;
    - `exner`, T/θ, on centres;
    - `tke sink`, the closure's dissipation, on faces, in a run that has `tke`;
    - `shear_depth`, h as the stress gives it even in convection, in time;
    - `thermal_depth`, h on the face where a convective one was found, in time. The thermals' σw and
      σθ were fitted and published with that;
    - `surface_sigma_u` and `surface_sigma_v`, their limits at the ground, in time;
    - `feels_lid`, 1 where the lid shapes the boundary layer, else 0, in time;
    - `surface_zeta`, z/L at the first level within its bounds, in time.
    """

    case: Case
    times: np.ndarray
    z: np.ndarray
    z_face: np.ndarray
    buoyancy: float  # g/θ₀
    kappa: float

    @property
    def deck(self) -> Deck:
        """Of a run with clouds."""

    def __getitem__(self, name: str) -> np.ndarray: ...

    def __contains__(self, name: object) -> bool: ...


def uses_tke(run: Run) -> bool:
    """Whether the turbulence is diagnosed from the closure's TKE, and not from the fluxes alone."""
    return "tke" in run and run.case.output.sigma == "auto"
