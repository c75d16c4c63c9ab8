"""The keys of a case's `radiation`."""

from typing import Annotated, Any, Self

from pydantic import ConfigDict, model_validator

from scm.case.fields import number, varying
from scm.case.section import TIME, Section
from scm.case.varying import Varying
from scm.parameters import ParameterError

# The keys of `cloud_top`, with their defaults (Stevens et al. 2005).
CLOUD_TOP_LAW = {"top_flux": 70.0, "base_flux": 22.0, "absorption": 85.0, "divergence": 0.0}


def _law(meaning: str, key: str, units: str, maximum: float) -> Any:
    meaning = f"of cloud_top: {meaning}; by default {CLOUD_TOP_LAW[key]:g}"
    return number(meaning, units, minimum=0, maximum=maximum)


def _flux(meaning: str, minimum: float, maximum: float) -> Any:
    return varying(TIME, meaning, "W/m2", minimum=minimum, maximum=maximum)


class Radiation(Section):
    model_config = ConfigDict(json_schema_extra={"type": ["object", "string"]})
    one_of = ("scheme", "longwave_down", "net")
    rivals = (("shortwave_down", "net"),)
    partners = ("scheme", "longwave_down")

    scheme: (
        Annotated[
            str,
            number(
                "`radiation: all_sky` is short for it",
                words=("clear_sky", "all_sky", "cloud_top"),
                numeric=False,
            ),
        ]
        | None
    ) = None
    # Pyranometers read a little below zero at night.
    shortwave_down: (
        Annotated[Varying, _flux("at the ground; with a scheme, in place of the sun", -20, 1600)]
        | None
    ) = None
    longwave_down: (
        Annotated[
            Varying,
            _flux("at the ground; beside a scheme, it sets the sky above the column", 30, 700),
        ]
        | None
    ) = None
    net: Annotated[Varying, _flux("net radiation at the ground, downward", -300, 1300)] | None = (
        None
    )
    relative_humidity: (
        Annotated[
            float,
            number(
                "what the scheme assumes in a dry case; by default 0.6",
                minimum=0,
                maximum=1,
                hint="For per cent, write '60 %'.",
            ),
        ]
        | None
    ) = None
    albedo: (
        Annotated[
            float,
            number("without land; by default 0.23, or 0.06 with charnock", minimum=0, maximum=1),
        ]
        | None
    ) = None
    emissivity: (
        Annotated[float, number("without land; by default 1", minimum=0.5, maximum=1)] | None
    ) = None
    top_flux: Annotated[float, _law("the cloud's loss upward", "top_flux", "W/m2", 300)] | None = (
        None
    )
    base_flux: Annotated[float, _law("its gain from below", "base_flux", "W/m2", 300)] | None = None
    absorption: (
        Annotated[float, _law("that of liquid water", "absorption", "m2/kg", 1000)] | None
    ) = None
    divergence: (
        Annotated[
            float, _law("the divergence whose warming is offset aloft", "divergence", "1/s", 1e-4)
        ]
        | None
    ) = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"scheme": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _check_pair(self) -> Self:
        if self.scheme is None and self.longwave_down is not None and self.shortwave_down is None:
            raise ParameterError("shortwave_down", "it is missing. For a night, give 0.")
        simple = self.scheme == "cloud_top"
        for key, value in self:
            if value is not None and key != "scheme" and (key in CLOUD_TOP_LAW) != simple:
                belongs = "does not take it" if simple else "alone takes it"
                raise ParameterError(key, f"the scheme cloud_top {belongs}. Remove it.")
        return self

    @property
    def has_sky(self) -> bool:
        """Whether a scheme works out the fluxes of the whole atmosphere."""
        return self.scheme not in (None, "cloud_top")
