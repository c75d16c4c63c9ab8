"""The result of a study of periods, as tables for a spreadsheet or for pandas."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

from scm.studies.comparison.dataset import ranked
from scm.studies.comparison.outcome import DONE
from scm.studies.periods.fog import OUTCOMES
from scm.studies.periods.scores import GROUPINGS, YARDSTICK, scored_quantities, statistics_of


def period_table(data: xr.Dataset) -> pd.DataFrame:
    """A row for each period: whether it was scored, and if not, why."""
    table = data[["period_start", "period_end", "scored", "reason"]].to_dataframe().reset_index()
    return table.rename(columns={"period_start": "start", "period_end": "end"})


def pair_tables(data: xr.Dataset) -> Iterator[pd.DataFrame]:
    """For each scored period, a row for each closure and scored value, in SI units."""
    members = np.flatnonzero(data.status.values == DONE)
    names = scored_quantities(data)
    for number in np.unique(data.period_index):
        own, parts = data.period_index.values == number, []
        for name in names:
            time, level = (data[f"{name}_is_scored"].values * own[:, None]).nonzero()
            columns = {
                "closure": data.closure.values[members].repeat(len(time)),
                "period": data.period.values[number],
                "time": np.tile(data.time.values[time], len(members)),
                "z": np.tile(data.z.values[level], len(members)),
                "quantity": name,
                "run": data[f"run_{name}"].values[members[:, None], time, level].ravel(),
                "measured": np.tile(data[f"measured_{name}"].values[time, level], len(members)),
            }
            parts += [pd.DataFrame(columns)] * bool(len(time))
        yield pd.concat(parts, ignore_index=True)


def pair_table(data: xr.Dataset) -> pd.DataFrame:
    return pd.concat(pair_tables(data), ignore_index=True)


def score_table(data: xr.Dataset) -> pd.DataFrame:
    """A row for each closure, the best first. The units are in the headers."""
    data = ranked(data)
    scores = [f"{name}_{own}" for name in scored_quantities(data) for own in statistics_of(name)]
    columns = {"closure": data.closure.values}
    for name in ("rank", "overall_error", *scores):
        units = "" if data[name].units == "1" else f" ({data[name].units})"
        low, high = data[f"{name}_interval"].values
        columns |= {name + units: data[name].values}
        columns |= {f"{name}_low{units}": low, f"{name}_high{units}": high}
    counts = [name for outcome in OUTCOMES if (name := f"fog_{outcome}") in data]
    columns |= {name: data[name].values for name in (*counts, "parameters", "status")}
    return pd.DataFrame(columns | {"warned_periods": data.warned.sum("period").values})


def error_table(data: xr.Dataset) -> pd.DataFrame:
    """A row for each score of a closure or the yardstick: overall, by height and by wind."""
    data, parts = ranked(data), []
    for name, prefix in product(scored_quantities(data), ("", YARDSTICK)):
        for statistic, ending in product(statistics_of(name), GROUPINGS):
            key = f"{prefix}{name}_{statistic}{ending}"
            low, high = (data[f"{key}_interval"].isel(bound=k, drop=True) for k in (0, 1))
            score = xr.Dataset({"value": data[key], "low": low, "high": high})
            score = score.expand_dims(closure=["yardstick"]) if prefix else score
            table = score.to_dataframe().reset_index().dropna(subset="value")
            parts.append(table.assign(quantity=name, statistic=statistic, units=data[key].units))
    order = ["closure", "quantity", "statistic", "z", "wind_class", "value", "low", "high", "units"]
    return pd.concat([part for part in parts if len(part)], ignore_index=True).reindex(
        columns=order
    )
