"""Choosing after each batch of steps: the plain matrix or the full Jacobian, and how strict to be.

Each choice rests on counts of steps, never on the clock, so that a run repeats to the bit.
"""

import math
from typing import Any

# So many rejections show that stability limits the steps, and that the full Jacobian may pay.
_STIFF_REJECTIONS = 1500
# So do so many short steps, which can settle at the limit and never be rejected.
_STIFF_STEPS = 10_000
_SHORT_STEP = 16.0  # s, times the root of the tolerance: 0.5 s by default
_COST = 2.5  # of a step with the full Jacobian, in plain steps
# The idle matrix's last pace grows by this with each batch, so that it gets another try.
_BENEFIT_OF_DOUBT = 1.1
# After so many short steps the run becomes lenient, until its steps are this many times as long.
_LENIENT_STEPS, _RECOVERY = 20_000, 40


class MatrixChoice:
    """Where K has a kink, its Jacobian can mislead. So while steps stay short, the faster wins."""

    full_jacobian = lenient = False
    first_lenient: float | None = None  # the model time

    def __init__(self, tolerance: float, start: float) -> None:
        self._short, self.short_steps = _SHORT_STEP * math.sqrt(tolerance), 0
        self._time, self._idle_pace, self._rejected = start, math.inf, 0

    @property
    def kind(self) -> str:
        """That of the time loop. The full Jacobian is always strict."""
        return "coupled" if self.full_jacobian else "lenient" if self.lenient else "plain"

    def update(self, control: Any, steps: int) -> None:
        """After a batch of that many steps."""
        mean_step, self._time = (control["time"] - self._time) / steps, control["time"]
        rejected, self._rejected = control["rejected"] - self._rejected, control["rejected"]
        # Steps that `max_step` or the records cut short leave a far longer proposal, and pass.
        by_error = control["step"] / 3 < mean_step or rejected > steps / 4
        short = by_error and mean_step < self._short
        self.short_steps += steps * short
        if short and self.short_steps >= _LENIENT_STEPS:
            self.lenient, self.first_lenient = True, self.first_lenient or float(self._time)
        elif mean_step > _RECOVERY * self._short:
            self.lenient = False
        stiff = control["rejected"] >= _STIFF_REJECTIONS or self.short_steps >= _STIFF_STEPS
        pace = mean_step / _COST if self.full_jacobian else mean_step
        self._idle_pace *= _BENEFIT_OF_DOUBT
        if (short if self.full_jacobian else stiff) and self._idle_pace > pace:
            self.full_jacobian, self._idle_pace = not self.full_jacobian, pace
