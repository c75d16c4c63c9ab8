"""Remake docs/figures/suite.png and gabls1_compare.png, and print the README's ranks on LES.

python docs/make_intercomparison.py
"""

import io
import warnings
from pathlib import Path

import xarray as xr
from PIL import Image

import scm

FIGURES = Path(__file__).parent.parent / "docs" / "figures"
SHOWN = ("unified_edmf", "edmf", "mynn", "troen_mahrt", "sorbjan", "sharp", "holtslag_boville")
SHOWN += ("mahrt_vickers",)


def readme_table(ranking: xr.Dataset) -> str:
    """The ranks in each regime. Those on real nights come from validation/nights.py."""
    ranks = ranking["regime_rank"].sel(closure=list(SHOWN)).to_pandas()
    return ranks.astype(int).to_string()


def save(dataset: xr.Dataset, name: str, dpi: int, palette: bool) -> None:
    """A palette makes the file a third of the size, but would falsify a colour scale."""
    scm.plot(dataset).savefig(picture := io.BytesIO(), dpi=dpi)
    image = Image.open(picture).convert("RGB")
    small = image.quantize(256, Image.Quantize.FASTOCTREE) if palette else image
    small.save(FIGURES / name, optimize=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", scm.ModelWarning)  # the figures mark them
    ranking = scm.compare(suite="all")
    save(ranking, "suite.png", 100, palette=False)
    save(scm.compare("gabls1"), "gabls1_compare.png", 80, palette=True)
    print(readme_table(ranking))
