"""`diagnose`: tells a run from a tower by its content, and hands it to the right method."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.formats import as_list, product_kind
from scm.inputs.options import setting
from scm.output.netcdf import read_output
from scm.output.run_diagnosis import diagnose_run
from scm.parameters import Parameter
from scm.towers.diagnosis import LENGTH, diagnose_tower

_HEIGHT = Parameter("height", "m", above=0)


def diagnose(
    source: Any,
    *,
    heights: Iterable[float | str] | float | None = None,
    asymptotic_length: float | str | None = None,
    closure: str | None = None,
    parameters: Mapping[str, object] | None = None,
    gradients: str | None = None,
    submeso: float | str | None = None,
    reference_theta: float | str | None = None,
    average: float | str | None = None,
    pressure: float | str | None = None,
    layout: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sensor_heights: Mapping[str, float | str] | None = None,
    sensors: Iterable[str] | str | None = None,
    exclude: Iterable[str] | str | None = None,
    stamps: str | None = None,
    date_order: str | None = None,
    missing: Sequence[float] | float | None = None,
    utc_offset: float | str | None = None,
    positive: Mapping[str, str] | None = None,
) -> xr.Dataset:
    """σw, σθ, fluxes and local scales, of a model run or of tower observations.

    All options but `heights` and `asymptotic_length` are for towers alone.

    Args:
        source: A run (a Dataset or its file), or a tower's table or NetCDF file, several of them,
            a Dataset or a DataFrame.
        heights: Where to diagnose, in m. By default, at every level.
        asymptotic_length: Sorbjan's λ. By default the run's own, or 12 m. With smooth gradients, a
            tower then takes a longer one in a strong wind.
        closure: A closure that needs only local gradients. By default `sorbjan`.
        parameters: That closure's parameters.
        gradients: "smooth", the default, "differences" or "fit".
        submeso: The site's waves and meandering, as √(σu² + σv²) in m/s. By default 0.2.
        reference_theta: θ in g/θ. By default each record's mean.
        average: A period to average over first, such as "30 min".
        pressure: At the ground, in place of the measured one or 1000 hPa.
        layout: A layout from `scm inspect`, as a file or a dictionary.
        columns: Your names for quantities, as in `{"speed": "cup"}`.
        units: Units in place of the file's, as in `{"temperature": "degC"}`.
        sensor_heights: Heights by column, as in `{"WS_1_1_1": 8}`.
        sensors: The booms or sites to use, such as "N".
        exclude: Columns, quantities or levels to leave out, such as `["RH*", "2m"]`.
        stamps: Whether times mark their periods' "start", "middle" or "end".
        date_order: "dmy", "mdy" or "ymd".
        missing: Other numbers that mark a gap.
        utc_offset: For times that state no zone, the hours by which they are ahead of UTC.
        positive: The way that a flux counts, as in `{"heat_flux": "down"}`.

    Returns:
        The diagnosis on time and height, with scores where the tower measures fluxes.

    Raises:
        InputError: An option is wrong, or the files raise a question.

    Examples:
        >>> import pandas as pd
        >>> mast = pd.DataFrame({"z": [2, 10], "speed": [5.298, 6.908], "theta": [290, 290]})
        >>> round(diagnose(mast).stress.item(), 2)
        0.16
    """
    for_towers: dict[str, Any] = {
        "closure": closure,
        "parameters": parameters,
        "gradients": gradients,
        "submeso": submeso,
        "reference_theta": reference_theta,
        "average": average,
        "pressure": pressure,
        "columns": columns,
        "units": units,
        "layout": layout,
        "sensor_heights": sensor_heights,
        "sensors": sensors,
        "exclude": exclude,
        "stamps": stamps,
        "date_order": date_order,
        "missing": missing,
        "utc_offset": utc_offset,
        "positive": positive,
    }
    given = {name: value for name, value in for_towers.items() if value is not None}
    z = None if heights is None else _height_list(heights)
    length = None
    if asymptotic_length is not None:
        length = setting("asymptotic_length", LENGTH, asymptotic_length)
    sources = as_list(source)
    if not any(product_kind(each) == "run" for each in sources):
        return diagnose_tower(sources, heights=z, asymptotic_length=length, **given)
    run = sources[0]
    label = str(run) if isinstance(run, str | os.PathLike) else "the Dataset"
    if len(sources) > 1:
        raise InputError("a model run is diagnosed by itself. Give one run, or only tower files.")
    if given:
        raise InputError(
            f"{label} is a model run, and only tower observations take the option "
            f"{', '.join(given)}. Leave it out."
        )
    dataset = run if isinstance(run, xr.Dataset) else read_output(Path(run))
    return diagnose_run(dataset, label, z, length)


def _height_list(heights: Any) -> np.ndarray:
    """The heights that a user asks for, in m and in order."""
    several = isinstance(heights, Iterable) and not isinstance(heights, str)
    z = [
        setting("heights", _HEIGHT, each)
        for each in (np.asarray(heights, object) if several else [heights])
    ]
    if not z:
        raise InputError("heights is empty. Give at least one, or leave it out.")
    return np.unique(np.round(z, 6))
