"""The fitted values of a calibration as tables."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from scm.studies.calibration.chains import Chains
from scm.studies.calibration.free_parameters import FreeParameters
from scm.studies.calibration.least_squares import Estimate
from scm.studies.calibration.uncertainty import INTERVAL

_MOST_IN_TEXT = 8  # entries of a table


def parameter_tables(
    free: FreeParameters, estimate: Estimate, chains: Chains | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The values with their spread, and their correlation. Chains replace the linear estimates."""
    best, names = estimate.position, pd.Index(free.names, name="key")
    table = pd.DataFrame({"value": free.values(best), "uncertainty": np.nan}, names)
    for column in ("start", "low", "high"):
        table[column] = [getattr(one, column) for one in free]
    if chains is None:
        slopes = [one.slope(position) for one, position in zip(free, best, strict=True)]
        uncertainty, correlation = estimate.deviation * slopes, estimate.correlation
        low, _, high = free.values(best + np.outer(ndtri(INTERVAL), estimate.deviation))
        table = table.assign(interval_low=low, interval_high=high)
    else:
        draws = pd.DataFrame(free.values(chains.positions).reshape(-1, len(free)))
        uncertainty, correlation = draws.std().to_numpy(), draws.corr().to_numpy()
        low, median, high = draws.quantile(INTERVAL).to_numpy()
        table = table.assign(interval_low=low, interval_high=high, median=median)
        table = table.assign(r_hat=chains.r_hat, effective_draws=chains.effective_draws.round())
    # "Value ± uncertainty" must not take in what the bounds rule out.
    room = np.minimum(table.value - table.low, table.high - table.value)
    table["uncertainty"] = np.where((uncertainty <= room) & ~estimate.at_bound, uncertainty, np.nan)
    return table, pd.DataFrame(correlation, names, free.names)


def scan_table(free: FreeParameters, estimate: Estimate) -> pd.DataFrame:
    rows = [
        (parameter.name, float(parameter.value(position)), cost**0.5, scan.limit**0.5)
        for parameter, scan in zip(free, estimate.scans, strict=True)
        for position, cost in zip(scan.positions, scan.costs, strict=True)
    ]
    return pd.DataFrame(rows, columns=["key", "value", "error", "limit"])


def as_text(free: FreeParameters, parameters: pd.DataFrame) -> str:
    """A line for each key, for a figure's legend."""
    lines = []
    for key, place in free.places.items():
        row = parameters.iloc[place]
        if isinstance(place, list):
            entries = ", ".join(f"{value:.2g}" for value in row.value)
            short = len(place) <= _MOST_IN_TEXT
            lines.append(f"{key} = [{entries}]" if short else f"{key} = {len(place)} numbers")
        else:
            interval = f" ({row.interval_low:.3g} to {row.interval_high:.3g})"
            lines.append(
                f"{key} = {row.value:.4g}"
                + interval * bool(np.isfinite(row.interval_low))
                + f", from {row.start:.4g}" * bool(np.isfinite(row.start))
            )
    return "\n".join(lines)
