"""A small made-up file in the layout of LS2D."""

import numpy as np
import pandas as pd
import xarray as xr


def write_sea(path):
    profiles = {"thl": (290, "K"), "qt": (0.005, "kg kg-1"), "u": (5, "m s-1"), "v": (0, "m s-1")}
    profiles |= {f"dt{name}_advec": (0, f"{units} s-1") for name, (_, units) in profiles.items()}
    profiles |= {"ug": (5, "m s-1"), "vg": (0, "m s-1"), "wls": (-0.001, "m s-1")}
    series = {
        "ps": (1e5, "Pa"),
        "wth": (0.01, "K m s-1"),
        "wq": (1e-5, "kg kg-1 m s-1"),
        "sst": (291, "K"),
    }
    z = xr.Variable("z", [10.0, 1000, 4000], {"units": "m"})
    file = xr.Dataset(
        {
            name: (("time", "z"), np.full((2, 3), float(v)), {"units": u})
            for name, (v, u) in profiles.items()
        }
        | {name: ("time", [float(v)] * 2, {"units": u}) for name, (v, u) in series.items()},
        {"time": pd.to_datetime(["2020-02-01 06:00", "2020-02-01 09:00"]), "z": z},
        {"fc": 3.3e-5, "central_lat": 13.1, "central_lon": -57.7},
    )
    file.thl.values += 0.005 * z.values
    file.to_netcdf(path)
