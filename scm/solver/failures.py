"""Why a run stopped, or crawls, in words."""

from typing import Any

import numpy as np

from scm.column.assembly import Assembly
from scm.column.definition import Closure
from scm.column.frame import KH, KM, LIQUID, N2, SHEAR, THETA, Frame
from scm.constants import MIN_THETA
from scm.solver import lenient
from scm.solver.arrays import Status, Work
from scm.solver.evaluate import is_valid

_ABSURD_LIQUID = 0.01  # kg/kg; the wettest real clouds hold a few g/kg


def moment(control: Any) -> str:
    return f"at t = {control['time']:.6g} s ({control['time'] / 3600:.3g} h)"


def closure_memory(assembly: Assembly) -> np.ndarray:
    """The call of a closure of the whole column is the middle of its three schemes."""
    return assembly.schemes[assembly.mixing[len(assembly.mixing) // 2]][1]


def raised(error: Exception, closure: Closure, assembly: Assembly, frame: Frame) -> str:
    place = closure.locate_fault(frame, closure_memory(assembly))
    text = str(error).strip().partition("\n")[0]  # Numba adds a line on a file of its own
    return f"closure {closure.name} raised {type(error).__name__}: {text}{'.' * bool(place)}{place}"


def failure(
    status: int, closure: Closure, assembly: Assembly, control: Any, frame: Frame, work: Work
) -> str:
    name, at, memory = closure.name, frame.profiles, closure_memory(assembly)
    if wrong_signs := closure.wrong_signs(frame, memory):
        return wrong_signs[0]
    if status == Status.BAD_DIFFUSIVITY:
        k = int(np.argmin(is_valid(at[KM], at[KH])))
        return (
            f"z = {assembly.z_face[k]:.4g} m: closure {name} gave K_m = {at[KM, k]:.3g} and "
            f"K_h = {at[KH, k]:.3g} m²/s for S = {at[SHEAR, k]:.3g} 1/s and "
            f"N² = {at[N2, k]:.3g} 1/s². Make both finite and not negative for any S and Ri."
        ) + closure.locate_fault(frame, memory)
    if status == Status.THETA_OUT_OF_RANGE:
        return _runaway(assembly, frame)
    if not (finite := np.isfinite(work.tendency)).all():
        row, k = np.argwhere(~finite)[0]
        return (
            f"z = {assembly.z[k]:.4g} m: the tendency of {assembly.fields[row].field.name} is not "
            f"finite. Make every flux, diffusivity, source and sink of closure {name} finite."
        ) + closure.locate_fault(frame, memory)
    reason = (
        "no step is short enough to meet the tolerance"
        if status == Status.STEP_TOO_SHORT
        else f"{control['accepted'] + control['rejected']} steps are used up, at about "
        f"{control['step']:.2g} s each"
    )
    return f"{too_abrupt(reason, closure, assembly, work)} or solver.max_steps."


def _runaway(assembly: Assembly, frame: Frame) -> str:
    theta = frame.state[THETA]
    cold = theta.min() < MIN_THETA
    k = int(theta.argmin() if cold else theta.argmax())
    # In cloud the state is θl, which falls as water gathers, however warm the air is.
    if (liquid := frame.profiles[LIQUID, k]) > _ABSURD_LIQUID and not frame.layer["flux_given"]:
        return (
            f"z = {assembly.z[k]:.4g} m: liquid water has piled up to {1e3 * liquid:.0f} g/kg, "
            "because the model has no rain to remove it. Weaken the cooling or the supply of "
            "water, and leave clouds.settling on."
        )
    return (
        f"z = {assembly.z[k]:.4g} m: θ has run away to {theta[k]:.0f} K, because the forcing "
        f"{'removes' if cold else 'adds'} heat faster than turbulence spreads it. Weaken the "
        "flux or the tendency, or give the surface temperature or surface.land instead."
    )


def was_lenient(closure: Closure, since: float) -> str:
    return (
        f"the mixing of closure {closure.name} changes too abruptly for this grid. From "
        f"t = {since / 3600:.3g} h the tolerance held only for means over {lenient.DEPTH:g} m. So "
        "K and the turbulence on single faces may be far off, and a sharp edge by a few cells. "
        "Use a coarser grid, or `unified_edmf`."
    )


def too_abrupt(reason: str, closure: Closure, assembly: Assembly, work: Work) -> str:
    """Where the last step's error was largest, and the remedy, without its full stop."""
    scales = np.array([[stepped.field.scale] for stepped in assembly.fields])
    errors = np.nan_to_num(np.abs(work.k1 + work.k2) / scales, posinf=0)
    row, k = np.unravel_index(errors.argmax(), errors.shape)
    return (
        f"z = {assembly.z[k]:.4g} m: {reason}. The mixing of closure {closure.name} changes "
        f"{assembly.fields[row].field.name} too abruptly there for this grid. Use a coarser grid "
        "or a smoother closure, or raise solver.tolerance"
    )
