"""What the sections of a case share: their base class, axes and usual bounds."""

from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, model_validator

from scm.constants import MAX_THETA, MIN_THETA
from scm.parameters import ParameterError

TIME, HEIGHT, BOTH = ("time",), ("z",), ("time", "z")
WIND = {"minimum": -200, "maximum": 200}
THETA = {"minimum": MIN_THETA, "maximum": MAX_THETA}
TENDENCY = {"minimum": -0.02, "maximum": 0.02}
HUMIDITY = {"minimum": 0, "maximum": 0.1, "hint": "For g/kg, write '8 g/kg'."}
MAX_TOP = 50_000


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    # Exactly one of these keys must be given.
    one_of: ClassVar[tuple[str, ...]] = ()
    # At most one key of each of these groups may be given.
    rivals: ClassVar[tuple[tuple[str, ...], ...]] = ()
    # Keys of one group that may yet be written together. Set alone, each replaces the other.
    partners: ClassVar[tuple[str, ...]] = ()

    @property
    def derived(self) -> tuple[str, ...]:
        """The keys that follow from others, and so are not written out."""
        return ()

    @model_validator(mode="after")
    def _check_one_of(self) -> Self:
        for group in filter(None, (self.one_of, *self.rivals)):
            given = [key for key in group if getattr(self, key) is not None]
            if group is self.one_of and not given:
                raise ValueError(f"give one of: {', '.join(group)}.")
            if len(given) > 1 and tuple(given) != self.partners:
                raise ParameterError(given[-1], f"it cannot stand beside `{given[0]}`. Keep one.")
        return self


class WindSection(Section):
    """A section whose wind may be given as speed and direction. The Case fills its components."""

    wind_prefix: ClassVar[str] = ""

    @property
    def polar(self) -> tuple[Any, Any]:
        """The speed and the direction, or None for each."""
        return getattr(self, f"{self.wind_prefix}speed"), getattr(
            self, f"{self.wind_prefix}direction"
        )

    @property
    def derived(self) -> tuple[str, ...]:
        return () if self.polar[0] is None else (f"{self.wind_prefix}u", f"{self.wind_prefix}v")

    @model_validator(mode="before")
    @classmethod
    def _one_form(cls, given: Any) -> Any:
        speed, direction, u, v = (cls.wind_prefix + key for key in ("speed", "direction", "u", "v"))
        if not isinstance(given, dict) or given.get(speed) is given.get(direction) is None:
            return given
        for key in (u, v):
            if given.get(key) is not None:
                raise ParameterError(
                    key, f"it cannot stand beside `{speed}` and `{direction}`. Keep one pair."
                )
        for key in (speed, direction):
            if given.get(key) is None:
                raise ParameterError(key, f"it is missing. Give both `{speed}` and `{direction}`.")
        return given | {u: 0.0, v: 0.0}
