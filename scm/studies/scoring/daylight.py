"""Which of a record's times are day."""

import numpy as np

from scm.case import Case
from scm.radiation.sun import DAY, days_since_j2000, sun_position


def daytime(case: Case, windows: np.ndarray, fluxes: list[np.ndarray]) -> np.ndarray:
    """While the sun is up; for a case without a place, while most runs are heated from below.

    `fluxes` holds each run's mean surface heat flux in the windows.
    """
    site = case.site
    if site.latitude is None or site.longitude is None:
        return np.asarray(np.median(fluxes, axis=0) > 0)
    days = days_since_j2000(case.start) + windows.mean(axis=1) / DAY
    return np.asarray(sun_position(days, site.latitude, site.longitude)[0] > 0)
