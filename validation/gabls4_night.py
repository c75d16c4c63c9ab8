"""The night of GABLS4 beside its large-eddy simulations (Couvreux et al. 2020, tables 4 and 5).

python validation/gabls4_night.py

It needs ../shared/data. The simulations are the six of experiment 3 with a grid of 1 m.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import scm

BULK = Path(__file__).resolve().parents[2] / "shared/data/gabls4_les/bulk.csv"
COLUMNS = {"h_m": "bl_height", "ustar": "ustar", "H_Wm2": "surface_heat_flux"}
CLOSURES = ("unified_edmf", "unified", "mynn", "sorbjan", "sharp", "mahrt_vickers")
HOUR = slice(np.datetime64("2009-12-11T16:30"), np.datetime64("2009-12-11T17:30"))

if __name__ == "__main__":
    les = pd.read_csv(BULK).query("experiment == 3 and dx_m == 1").rename(columns=COLUMNS)
    names = list(COLUMNS.values())
    rows = {"LES, least": les[names].min(), "LES, most": les[names].max()}
    for closure in CLOSURES:
        run = scm.run(scm.load_case("gabls4_night", {"closure": closure}))
        rows[closure] = run[names].sel(time=HOUR).mean().to_pandas()
    print("Means over the hour around 17 UTC", pd.DataFrame(rows).T.round(3), sep="\n")
