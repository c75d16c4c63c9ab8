"""A made-up mast whose every value is a simple function of the time and the height."""

import numpy as np
import pandas as pd

SITE = {"latitude": 52, "longitude": 5}
HEIGHTS = (2, 10, 20, 40, 60)
Z0 = 0.03  # m


def mast_table(days=5, start="2021-06-01 12:00"):
    """Half-hour means. The wind grows for five days and then falls. The ground cools each night."""
    time = pd.date_range(start, periods=48 * days, freq="30min", tz="UTC")
    hours = np.arange(len(time)) / 2
    ustar, cooling = (
        0.15 + 0.003 * abs((hours + 120) % 240 - 120),
        1 - np.cos(2 * np.pi * hours / 24),
    )
    columns = {"time": time, "T_skin (K)": 288 - 2 * cooling}
    for z in HEIGHTS:
        columns |= {
            f"speed_{z}m (m/s)": ustar / 0.4 * (np.log(z / Z0) + 0.02 * z * cooling),
            f"direction_{z}m (deg)": 250 + 0.1 * z + np.sin(hours / 50),
            f"T_{z}m (K)": 288 - cooling * (2 - 0.2 * np.log(z / Z0)) - 0.005 * z,
        }
    columns |= {"ustar_10m (m/s)": ustar, "sigma_w_10m (m/s)": 1.3 * ustar}
    return pd.DataFrame(columns)


def write_mast(folder, table=None, name="site"):
    """Returns the path of a case that has the mast as its base."""
    (mast_table() if table is None else table).to_csv(folder / "nights.csv", index=False)
    case = folder / f"{name}.yaml"
    case.write_text(f"base: nights.csv\nsite: {SITE}\nsurface: {{z0m: {Z0}}}\n")
    return case
