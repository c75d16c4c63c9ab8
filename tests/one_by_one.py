"""The calibration's search, for residuals that are a function of a single position."""

from scm.studies.calibration import least_squares


def minimise(residuals, guess, search=None):
    return least_squares.minimise(lambda positions: map(residuals, positions), guess, search)
