"""The colour of an error in a ranking's matrix, the same in the figure and in the report."""

import numpy as np

# From pale to dark, so that the order survives grey print and colour blindness.
ERRORS = (0.5, 1.0, 2.0, 4.0, 8.0)
COLOURS = ("#fffef0", "#fdeeb0", "#f9b566", "#d9603b", "#7a1f2b")
MISSING, _DARK = "#dddddd", 4.0


def cell_colours(error: float) -> tuple[str, str]:
    """The background and the text."""
    if not np.isfinite(error):
        return MISSING, "#000000"
    channels = np.transpose([list(bytes.fromhex(colour[1:])) for colour in COLOURS])
    position = np.log(max(error, ERRORS[0]))
    mixed = bytes(round(np.interp(position, np.log(ERRORS), channel)) for channel in channels)
    return f"#{mixed.hex()}", "#ffffff" if error > _DARK else "#000000"
