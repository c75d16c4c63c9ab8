"""The keys of a case's `surface`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from scm.case.fields import (
    Choice,
    Kind,
    choice,
    number,
    varying,
)
from scm.case.land import Land
from scm.case.section import HUMIDITY, THETA, TIME, Section
from scm.case.varying import Ramp, Table, Varying
from scm.errors import InputError, suggest
from scm.parameters import ParameterError, Value, resolve
from scm.similarity.families import FAMILIES

CHARNOCK, SATURATED = "charnock", "saturated"
_ROUGHNESS = {"minimum": 1e-12, "maximum": 50}


def _family_parameters(name: str, given: Mapping[str, Any]) -> dict[str, Value]:
    if name not in FAMILIES:
        raise InputError(f"there is no similarity family '{name}'. {suggest(name, FAMILIES)}")
    return resolve(f"the family {name}", FAMILIES[name].parameters, given)


def _or_word(kind: Kind, word: str, otherwise: str) -> Kind:
    """A key that takes one word as well. `otherwise` says what else it takes."""

    def read(given: Any) -> Varying | str:
        if not (isinstance(given, str) and given[:1].isalpha()):
            return kind.read(given)
        if given.lower() != word:
            raise ValueError(f"'{given[:40]}' is not known. Give {otherwise}, or {word}.")
        return word

    return replace(kind, read=read)


_Z0M = varying(TIME, f"roughness length for momentum; `{CHARNOCK}` at sea", "m", **_ROUGHNESS)
_Q = varying(TIME, f"surface specific humidity, or `{SATURATED}`", "kg/kg", **HUMIDITY)


def _scaled(series: Varying, factor: float) -> Varying:
    if isinstance(series, Ramp):
        return replace(series, start=factor * series.start, rate=factor * series.rate)
    if isinstance(series, Table):
        return replace(series, values=factor * series.values)
    return factor * series


class Surface(Section):
    one_of = ("theta", "temperature", "wtheta", "heat_flux", "land")
    rivals = (("wq", "latent_heat_flux", "q", "land"),)

    z0m: Annotated[Varying | str, _or_word(_Z0M, CHARNOCK, "a length in m")] | None = None
    z0h: (
        Annotated[
            Varying,
            varying(TIME, "roughness length for heat; by default from z0m", "m", **_ROUGHNESS),
        ]
        | None
    ) = None
    charnock_constant: (
        Annotated[float, number("g z0m/u*² of the waves; by default 0.018", minimum=0, maximum=0.2)]
        | None
    ) = None
    land: Land | None = None
    theta: (
        Annotated[Varying, varying(TIME, "surface potential temperature", "K", **THETA)] | None
    ) = None
    temperature: Annotated[Varying, varying(TIME, "surface temperature", "K", **THETA)] | None = (
        None
    )
    temperature_height: (
        Annotated[
            float,
            number(
                "`temperature` is the air's at this height, and the ground's follows from it",
                "m",
                above=0,
                maximum=100,
            ),
        ]
        | None
    ) = None
    wtheta: (
        Annotated[
            Varying,
            varying(
                TIME,
                "kinematic heat flux, upward",
                "K m/s",
                minimum=-2,
                maximum=2,
                hint="For W/m², use the key heat_flux.",
            ),
        ]
        | None
    ) = None
    heat_flux: (
        Annotated[
            Varying,
            varying(TIME, "sensible heat flux, upward", "W/m2", minimum=-900, maximum=2000),
        ]
        | None
    ) = None
    wq: (
        Annotated[
            Varying,
            varying(
                TIME,
                "kinematic moisture flux, upward",
                "m/s",
                minimum=-1e-3,
                maximum=2e-3,
                hint="For W/m², use the key latent_heat_flux.",
            ),
        ]
        | None
    ) = None
    latent_heat_flux: (
        Annotated[
            Varying, varying(TIME, "latent heat flux, upward", "W/m2", minimum=-900, maximum=3000)
        ]
        | None
    ) = None
    q: Annotated[Varying | str, _or_word(_Q, SATURATED, "a humidity in kg/kg")] | None = None
    ustar: (
        Annotated[
            Varying,
            varying(
                TIME, "prescribed friction velocity; 0 is free slip", "m/s", minimum=0, maximum=10
            ),
        ]
        | None
    ) = None
    no_slip: Annotated[
        bool, number("a no-slip wall, for the closure `constant`", default=False)
    ] = False
    similarity: Annotated[
        Choice,
        choice("Monin–Obukhov family, with its parameters", _family_parameters, lambda: FAMILIES),
    ] = Field("businger_dyer", validate_default=True)

    @property
    def roughness(self) -> tuple[Varying | None, Varying | None]:
        """z0m and z0h with their defaults; None if unknown, or left to Charnock's relation."""
        if isinstance(self.z0m, str) or self.no_slip:
            return None, self.z0h
        if self.land is None:
            return self.z0m, self.z0h or self.z0m
        ground = self.land.ground
        z0m = self.z0m or ground.z0m
        return z0m, self.z0h or _scaled(z0m, ground.z0h / ground.z0m)

    @model_validator(mode="after")
    def _check_sea(self) -> Self:
        if self.charnock_constant is not None and self.z0m != CHARNOCK:
            raise ParameterError("charnock_constant", f"it needs `z0m: {CHARNOCK}`. Remove it.")
        if self.land and self.z0m == CHARNOCK:
            raise ParameterError("z0m", "Charnock's relation is for the sea. Give land a length.")
        if self.q == SATURATED and (self.wtheta is not None or self.heat_flux is not None):
            raise ParameterError(
                "q",
                f"`{SATURATED}` needs the surface's temperature. Give surface.temperature in place "
                "of the heat flux, or surface.latent_heat_flux in place of q.",
            )
        return self
