"""A ground whose temperature is whatever makes one thermometer in the air right.

The ground is set colder than the thermometer's reading in proportion to how much too warm the air
there is. This keeps no memory, so it cannot run away, and a continued run goes on exactly.
"""

from scm.column.frame import THERMAL, Frame, true_air
from scm.column.scheme import Settings

# The air then misses the reading by a twentieth of its difference from the ground. A much larger
# gain would swing, since heat takes time to reach the thermometer.
_GAIN = 20.0
_LARGEST_DIFFERENCE = 15.0  # K; air that has parted from the ground does not answer to it


class Thermometer(Settings):
    reading_row: int  # its temperature, divided by the ground's Exner function
    lapse: float  # what its height adds to that, to make it θ
    below: int  # it lies between this cell and the next,
    weight: float  # by this share


def follow_thermometer(frame: Frame, own: Thermometer) -> None:
    """Before any scheme that reads the ground's θ."""
    wanted = frame.profiles[own.reading_row, 0] + own.lapse
    lower, upper = true_air(frame, own.below)[0], true_air(frame, own.below + 1)[0]
    difference = _GAIN * (wanted - lower - own.weight * (upper - lower))
    bounded = min(max(difference, -_LARGEST_DIFFERENCE), _LARGEST_DIFFERENCE)
    frame.profiles[THERMAL, 0] = wanted + bounded
