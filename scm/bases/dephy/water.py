"""A DEPHY file's water in the air, in any of its forms, as specific humidity or total water."""

from dataclasses import replace
from typing import Any

import numpy as np

from scm.bases.case_draft import KEPT_HEIGHT
from scm.bases.dephy.air import advected_variable, nudged_variable
from scm.bases.dephy.file import DephyFile
from scm.bases.gridded.variables import Field
from scm.constants import HEAT_CAPACITY, LATENT_HEAT
from scm.thermodynamics import saturation_pressure, specific_humidity

CONDENSATE = ("ql", "qi", "rl", "ri")
# Without clouds, total water is vapour. It goes with θl, and vapour with θ.
_VAPOUR_FIRST, _TOTAL_FIRST = ("qv", "rv", "qt", "rt", "hur"), ("qt", "rt", "qv", "rv", "hur")
WATER = (*_VAPOUR_FIRST, *CONDENSATE)
FLUXES = tuple(f"wp{form}p{suffix}" for form in _VAPOUR_FIRST[:4] for suffix in ("_s", ""))
_LEAST_LIQUID = 1e-6  # kg/kg
_SPACING = 100.0  # m


def holds_water(file: DephyFile) -> bool:
    """Whether any water, or any source of it, is not zero."""
    forced = [f"tn{form}_adv" for form in WATER if file.number(f"adv_{form}")]
    forced += [
        f"{form}_{suffix}"
        for form in WATER
        for suffix in ("nud", "nudging")
        if file.number(f"nudging_{form}")
    ]
    names = (*WATER, *FLUXES, "hfls", "beta", "mrsos_forc", *forced)
    return any(_is_not_zero(file, name) for name in names)


def _is_not_zero(file: DephyFile, name: str) -> bool:
    return name in file.variables and bool((np.abs(file.raw(name)) > 0).any())


def _forms(file: DephyFile) -> tuple[str, ...]:
    return _TOTAL_FIRST if file.first_of("theta", "thetal") == "thetal" else _VAPOUR_FIRST


def initial_humidity(file: DephyFile) -> Field:
    name = next((name for name in _forms(file) if _is_not_zero(file, name)), None)
    return _as_q(file, name) if name else Field("qv", None, None, np.zeros((1, 1)))


def initial_cloud(file: DephyFile, theta: Field, q: Field) -> tuple[Field, Field] | None:
    """θl and qt, from the file's θ and q as a run without clouds takes them. None if it starts
    from θ with no liquid water."""
    if any(_low_cloud(file, name) for name in ("qi", "ri")):
        file.warnings.append(f"{file.path}: its cloud ice is left out, as the model has no ice.")
    liquid = next((_as_q(file, name) for name in ("ql", "rl") if _is_not_zero(file, name)), None)
    total = next((_as_q(file, name) for name in ("qt", "rt") if _is_not_zero(file, name)), None)
    z = np.unique(np.concatenate([file.atmosphere.z[:-1], *_heights(q, liquid, total)]))
    z = z[z <= file.atmosphere.z[-2]]
    vapour = _at(q, z)
    condensed = _at(liquid, z, beyond=0) if liquid else _at(total or q, z) - vapour
    is_conserved = theta.name == "thetal"
    if not (condensed > _LEAST_LIQUID).any():
        return (theta, q) if is_conserved else None
    # The format's own writer copies θ to θl and the vapour to qt, whatever the liquid water.
    if not (total and (q.name == total.name or (_at(total, z) - vapour > _LEAST_LIQUID).any())):
        total = Field(q.name, None, z, (vapour + condensed)[None])
    own = file.profile("thetal", "K") if "thetal" in file.variables else theta
    if not is_conserved and np.allclose(
        _at(own, z), _at(theta, z), rtol=0, atol=1e-3, equal_nan=True
    ):
        latent = LATENT_HEAT / HEAT_CAPACITY * condensed / file.atmosphere.exner_at(z)
        own = Field(theta.name, None, z, (_at(theta, z) - latent)[None])
    return own, total


def _low_cloud(file: DephyFile, name: str) -> bool:
    if not _is_not_zero(file, name):
        return False
    field, z = file.on_heights(name, "kg/kg")
    return bool((field.values[0, z < KEPT_HEIGHT] > _LEAST_LIQUID).any())


def _heights(*fields: Field | None) -> list[np.ndarray]:
    return [field.z for field in fields if field and field.z is not None]


def _at(field: Field, z: Any, beyond: float | None = None) -> np.ndarray:
    """An initial profile at these heights. It is held beyond its ends, unless `beyond` is given."""
    if field.z is None:
        return np.full(np.shape(z), field.values[0, 0])
    return np.interp(z, field.z, field.values[0], right=beyond)


def humidity_forcing(file: DephyFile, forcing: dict[str, Any], q: Field) -> dict[str, Any]:
    """`forcing` with that of humidity. `q` is the initial profile."""
    for switch in ("adv_hur", *(f"{kind}_{c}" for kind in ("adv", "nudging") for c in CONDENSATE)):
        if file.number(switch):
            file.warnings.append(f"{file.path}, attribute {switch}: this forcing is left out.")
    forcing, forms = dict(forcing), _TOTAL_FIRST if file.cloudy else _forms(file)
    if name := advected_variable(file, forms[:4]):
        if name.startswith("tnr"):
            tendency, z = file.on_heights(name, "1/s")
            forcing["q_advection"] = tendency.times(q_per_mixing_ratio(q, z))
        else:
            forcing["q_advection"] = file.profile(name, "1/s")
    if nudged := nudged_variable(file, forms):
        keys = nudged[1] | {"target": _as_q(file, nudged[0])}
        forcing["nudging"] = (forcing["nudging"] or {}) | {"q": keys}
    return forcing


def q_per_mixing_ratio(q: Field, z: Any) -> np.ndarray:
    """dq/dr = (1 - q)², for tendencies and fluxes, in the initial column."""
    return (1 - _at(q, z)) ** 2


def _as_q(file: DephyFile, name: str) -> Field:
    if not name.startswith("hur"):
        field = file.profile(name, "kg/kg").without_noise_below_zero()
        return field.times(1 / (1 + np.abs(field.values))) if name.startswith("r") else field
    field, given = file.on_heights(name, "1")
    # q is far from linear between the few points that a relative humidity needs.
    column = file.atmosphere.z[:-1]
    z = np.unique(np.concatenate([given, column, np.arange(0, KEPT_HEIGHT, _SPACING)]))
    z = z[(z >= given[0]) & (z <= given[-1])]
    field = replace(field, z=z, values=np.array([np.interp(z, given, row) for row in field.values]))
    if 0 < np.nanmax(field.values) <= 0.015:  # as in several published drivers
        file.warnings.append(f"{file.path}, variable {name}: it is taken for a fraction, not %.")
        field = field.times(100)
    # The dry column's temperature is the true one. The floor keeps the formula finite aloft.
    temperature = np.fmax(file.dry_atmosphere.temperature_at(z), 150)
    vapour = field.values * saturation_pressure(temperature)
    return replace(field, values=specific_humidity(vapour, file.atmosphere.pressure_at(z)))
