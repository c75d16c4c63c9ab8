"""GABLS1 under strong cooling, beside the simulations of Greene and Salesky (2023).

python validation/very_stable.py [-o FIGURE.png]
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from scm.cli import main
from scm.plots.panels import Axis, Curve, page, scatter
from scm.plots.style import BLACK, COLOURS, save_figure
from scm.studies.references.built_in import FOLDER

USUAL_RATE = 0.25  # K/h, that of GABLS1 itself
LABELS = {
    "bl_height": "boundary-layer height",
    "jet_height": "height of the jet",
    "ustar": "friction velocity",
    "surface_wtheta": "surface heat flux",
}
LES = "LES (Greene and Salesky 2023)"


def ratios() -> dict[str, pd.DataFrame]:
    """For each closure and the LES, each quantity over its value at the usual rate, by rate."""
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "sweep.nc"))
        main(["sweep", "gabls1_cooling", "--workers", "1", "--no-plot", "-o", path])
        sweep = xr.load_dataset(path)[list(LABELS)].isel(time=0, drop=True)
    found = {}
    for closure in sweep.closure.values:
        table = sweep.sel(closure=closure, drop=True).to_dataframe()
        table.index = (-3600 * table.index).round(6)
        found[closure] = table / table.loc[USUAL_RATE]
    return found | {LES: pd.read_csv(FOLDER / "gabls1_cooling_ratios.csv", index_col=0)}


def figure(found: dict[str, pd.DataFrame]) -> Figure:
    looks = [{"color": colour, "marker": "."} for colour in COLOURS[: len(found) - 1]]
    looks.append({"color": BLACK, "marker": "s", "ls": ""})  # the LES comes last
    rate = Axis("cooling rate (K/h)", limits=(0, 2.1))
    ratio = Axis(f"ratio to the value at {USUAL_RATE} K/h", limits=(0, None))
    panels = []
    for name, label in LABELS.items():
        marks = [
            Curve(table.index, table[name], look, key=source)
            for (source, table), look in zip(found.items(), looks, strict=True)
        ]
        panels.append(scatter(rate, ratio, marks, title=label))
    return page(panels, "GABLS1 under strong cooling")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=Path("output/very_stable.png"))
    path, results = parser.parse_args().output, ratios()
    print(f"At 2 K/h, as a ratio to the value at {USUAL_RATE} K/h:")
    print(pd.DataFrame({name: table.loc[2.0] for name, table in results.items()}).T.round(2))
    save_figure(figure(results), path, dpi=100, kind="sweep")
    print(f"Wrote {path}")
