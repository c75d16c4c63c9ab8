"""What a closure is given, and where it puts its answer."""

from typing import NamedTuple

import numpy as np

from scm.column import frame as rows
from scm.column.frame import Frame
from scm.compiler.jit import kernel
from scm.parameters import brief

# Keeps Ri finite in still air. Small enough that K there is its limit for vanishing shear.
SHEAR_FLOOR = 1e-10


@brief
class Air(NamedTuple):
    """The air at one height, as a closure sees it. All in SI units.

    Attributes:
        z: The height.
        shear: S, never below 1e-10.
        n2: N², the squared buoyancy frequency, from θv.
        ri: N²/S². It is huge, of either sign, in still air.
        prandtl: What `closure.prandtl` asks for here; 1 if it is `own`.
        kappa: The von Kármán constant of the surface similarity family.
        ustar: The surface friction velocity.
        inverse_obukhov: 1/L at the surface.
        depth: The boundary layer's depth, from a bulk Richardson number.
    """

    z: float
    shear: float
    n2: float
    ri: float
    prandtl: float
    kappa: float
    ustar: float
    inverse_obukhov: float
    depth: float


@brief
class Column(NamedTuple):
    """The whole column, as a closure sees it. All in SI units.

    With n cells there are n + 1 faces: face k lies below cell k, face 0 is the ground and face n
    the lid. Gradients are zero on those two, and what a closure gives for them is not used.
    The arrays from `km` on are the closure's to fill, and are zero at each call.

    Attributes:
        z: The cells' heights. `dz`, `u`, `v`, `theta`, `q` and `theta_v` are in cells too; `q` is
            zero in a dry run. With clouds, `theta` and `q` are θl and qt, which mixing conserves,
            and `theta_v` and `n2` count the liquid water.
        z_face: The faces' heights. `du_dz`, `dv_dz`, `dtheta_dz` and `dq_dz` are on faces too, as
            are `shear`, `n2`, `ri` and `prandtl`, which mean what they do in `Air`.
        ustar: u* at the surface, as are `wtheta`, `wq`, `wtheta_v`, `inverse_obukhov` and `z0m`.
        buoyancy: g/θ₀. The run's other numbers are `kappa`, `coriolis` and `time`.
        imposes_prandtl: Whether K_h will be replaced by K_m/`prandtl`.
        recording: Whether σw, σθ and the diagnostics of this call reach the output.
        km: With `kh`, room for what the closure returns, which saves making arrays.
        countergradient: In s/m², on faces. Each scalar's flux is -K (dφ/dz - γ), where γ is this
            times that scalar's surface flux.
        mass_flux: M of an updraught, in m/s, on faces. Each scalar's flux gains M (φ_u - φ).
        entrainment: ε into that updraught, in 1/m, in cells.
        updraught_excess: One entry, in s/m: each scalar's φ_u on face 1 exceeds the lowest cell's
            by this times its surface flux.
        nonlocal_uw: With `nonlocal_vw`, `nonlocal_wtheta` and `nonlocal_wq`, any other flux to
            add, on faces.
        sigma_w: With `sigma_theta`, the closure's own standard deviations, on faces.
        updraught_cloud_fraction: With `updraught_liquid`, the share of each cell that is cloud in
            an updraught, and its liquid water as a mean over the whole cell.
        cloudy: Whether the run has `clouds`. This and the rest are not the closure's to change.
        q_liquid: With `cloud_fraction`, the cloud in each cell, without the updraught's.
        pressure: In cells. It is that of the initial air, and does not change.
        pressure_face: With `exner_face`, which is T/θ, the same on faces in a cloudy run.
    """

    z: np.ndarray
    dz: np.ndarray
    u: np.ndarray
    v: np.ndarray
    theta: np.ndarray
    q: np.ndarray
    theta_v: np.ndarray
    z_face: np.ndarray
    du_dz: np.ndarray
    dv_dz: np.ndarray
    dtheta_dz: np.ndarray
    dq_dz: np.ndarray
    shear: np.ndarray
    n2: np.ndarray
    ri: np.ndarray
    prandtl: np.ndarray
    ustar: float
    wtheta: float
    wq: float
    wtheta_v: float
    inverse_obukhov: float
    z0m: float
    buoyancy: float
    kappa: float
    coriolis: float
    time: float
    imposes_prandtl: bool
    recording: bool
    km: np.ndarray
    kh: np.ndarray
    countergradient: np.ndarray
    mass_flux: np.ndarray
    entrainment: np.ndarray
    updraught_excess: np.ndarray
    nonlocal_uw: np.ndarray
    nonlocal_vw: np.ndarray
    nonlocal_wtheta: np.ndarray
    nonlocal_wq: np.ndarray
    sigma_w: np.ndarray
    sigma_theta: np.ndarray
    updraught_cloud_fraction: np.ndarray
    updraught_liquid: np.ndarray
    cloudy: bool
    q_liquid: np.ndarray
    cloud_fraction: np.ndarray
    pressure: np.ndarray
    pressure_face: np.ndarray
    exner_face: np.ndarray


@brief
class Prognostic(NamedTuple):
    """A closure's own field φ: dφ/dt = source + buoyancy - sink - d/dz (flux - diffusivity dφ/dz).

    All but `value` are the closure's to fill, and are zero at each call.

    Attributes:
        value: Never below the floor. Set `value[0]` if the Field's surface is "value".
        diffusivity: On faces, wherever the field is.
        flux: Upward through the bottom of each cell or, for a field on faces, its centre.
            Entry 0 is the flux from the ground.
        source: Not negative.
        buoyancy: Of either sign.
        sink: Not negative. Like a negative `buoyancy`, it fades as the field nears its floor.
    """

    value: np.ndarray
    diffusivity: np.ndarray
    flux: np.ndarray
    source: np.ndarray
    buoyancy: np.ndarray
    sink: np.ndarray


# A Prognostic's rows in `profiles`, from its first.
VALUE, DIFFUSIVITY, FLUX, SOURCE, BUOYANCY, SINK, PROGNOSTIC_ROWS = range(7)


@kernel
def shear_and_ri(shear: float, n2: float) -> tuple[float, float]:
    floored = max(shear, SHEAR_FLOOR)
    return floored, n2 / (floored * floored)


# fmt: off
@kernel
def column_of(frame: Frame) -> Column:
    layer, state, at, n = frame.layer, frame.state, frame.profiles, frame.state.shape[1]
    q = state[rows.Q] if layer.humid else at[rows.ZERO, :n]
    theta_v = at[rows.THETA_V, :n] if layer.humid else state[rows.THETA]
    return Column(
        at[rows.Z, :n], at[rows.DZ, :n], state[rows.U], state[rows.V], state[rows.THETA], q,
        theta_v, at[rows.Z_FACE], at[rows.DU_DZ], at[rows.DV_DZ], at[rows.DTHETA_DZ],
        at[rows.DQ_DZ], at[rows.FLOORED_SHEAR], at[rows.N2], at[rows.RI], at[rows.PRANDTL],
        layer.ustar, layer.wtheta, layer.wq, layer.wtheta_v, layer.zeta / layer.z, layer.z0m,
        layer.buoyancy, layer.kappa, layer.coriolis, layer.time,
        layer.neutral_prandtl > 0, layer.recording > 0,
        at[rows.KM], at[rows.KH], at[rows.COUNTERGRADIENT], at[rows.MASS_FLUX],
        at[rows.ENTRAINMENT, :n], at[rows.UPDRAUGHT_EXCESS, :1],
        at[rows.NONLOCAL + rows.U], at[rows.NONLOCAL + rows.V], at[rows.NONLOCAL + rows.THETA],
        at[rows.NONLOCAL + rows.Q], at[rows.SIGMA_W], at[rows.SIGMA_THETA],
        at[rows.UPDRAUGHT_CLOUD, :n], at[rows.UPDRAUGHT_LIQUID, :n], layer.cloudy > 0,
        at[rows.LIQUID, :n], at[rows.CLOUD_FRACTION, :n], at[rows.PRESSURE, :n],
        at[rows.PRESSURE_FACE], at[rows.EXNER_FACE],
    )


@kernel
def prognostic_of(at: np.ndarray, row: int, size: int) -> Prognostic:
    """`size` is the number of cells or of faces."""
    between = 2 * at.shape[1] - 1 - size
    return Prognostic(
        at[row + VALUE, :size], at[row + DIFFUSIVITY], at[row + FLUX, :between],
        at[row + SOURCE, :size], at[row + BUOYANCY, :size], at[row + SINK, :size],
    )
# fmt: on
