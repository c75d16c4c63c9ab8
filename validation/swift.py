"""The wind's error at the SWiFT tower, for docs/validation.md.

    python validation/swift.py [--closures A,B]

It needs the files in ../shared/data/swift.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import scm
from scm.inputs.derived import standard_records
from scm.inputs.options import Reading
from scm.inputs.reader import read
from scm.inputs.wanted import MEANS, Wanted

CASE = Path(__file__).resolve().with_name("swift.yaml")
DATA = CASE.parents[2] / "shared" / "data" / "swift"


def wind_error(model):
    """The RMS vector error in m/s, over every ten minutes and the tower's levels from 10 m up."""
    measured = read(DATA / "tower.csv", Reading(), Wanted(MEANS, needs="either"))
    tower = standard_records(measured, None, None).sel(z=slice(10, None))
    there = model[["u", "v"]].interp(z=tower.z).sel(time=tower.time)
    return float(np.sqrt(((there.u - tower.u) ** 2 + (there.v - tower.v) ** 2).mean(skipna=False)))


def wrf_error():
    return wind_error(xr.load_dataset(DATA / "wrf_column.nc"))


def closure_error(closure):
    return wind_error(scm.run(scm.load_case(CASE, {"closure": closure})))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--closures", default="unified_edmf,unified,mynn,sorbjan")
    closures = parser.parse_args().closures.split(",")
    warnings.simplefilter("ignore", scm.ModelWarning)
    print("| Model | Wind error (m/s) |\n|---|---|")
    for closure in closures:
        print(f"| `{closure}` | {closure_error(closure):.2f} |")
    print(f"| WRF itself | {wrf_error():.2f} |")


if __name__ == "__main__":
    main()
