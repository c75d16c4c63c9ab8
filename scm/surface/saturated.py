"""A wet ground of given temperature, at which the air is saturated."""

from scm.column.frame import MOISTURE, THERMAL, Frame
from scm.column.scheme import Settings
from scm.thermodynamics import ground_saturation

SEA_SATURATION = 0.98  # salt lowers the vapour pressure


class Wet(Settings):
    share: float  # of saturation
    frozen: bool  # whether it is ice below 0 °C
    pressure: float
    exner: float


def saturate(frame: Frame, wet: Wet) -> None:
    temperature = frame.profiles[THERMAL, 0] * wet.exner
    saturated = ground_saturation(temperature, wet.pressure, wet.frozen)[0]
    frame.profiles[MOISTURE, 0] = wet.share * saturated
