"""A month at a site, and the memory that one point of a large ERA5 file needs.

    python benchmarks/real_site.py [--closure NAME] [--only month|memory]

With ERA5's files in ../shared/data/era5, it also runs their month at Davos.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import xarray as xr
from released import ROOT, python_in

import scm

sys.path.append(str(ROOT / "tests"))

from era5_files import LEVELS, UNITS, Flow, create

DAVOS = ROOT.parent / "shared" / "data" / "era5"
DAVOS_PLACE = {"latitude": 46.8, "longitude": 9.83}
DAYS, HOURS = 31, 4  # of the month, and of the global file


def made_up_month(closure):
    """July over grass. Every five days a moist, windy spell rains, and a dry, calm one follows."""
    time, z = 3600.0 * np.arange(0, 24 * DAYS + 1, 3), np.arange(0.0, 6001, 250)
    phase = 2 * np.pi * time[:, None] / (5 * 86400)
    moist = 0.5 - 0.5 * np.cos(phase)
    theta = 291 - 3 * moist + 0.0045 * z
    q = (0.007 + 0.003 * moist) * np.exp(-z / (2200 + 500 * moist))
    u, v = (4 + 6 * moist) * (1 + z / 8000), 3 * np.sin(phase) * (1 + z / 8000)
    air = {"u": u, "v": v, "theta": theta, "q": q}
    aloft = {name: {"time": time, "z": z, "values": values} for name, values in air.items()}
    # The weather renews the boundary layer's air in a day, and the air above in three hours.
    rate = {"z": [0, 1000, 2000, 6000], "values": [1 / 86400, 1 / 86400, 1 / 10800, 1 / 10800]}
    rain = {"time": time, "values": 4 * np.maximum(moist[:, 0] - 0.8, 0)}
    return {
        "start": "2021-07-01",
        "duration": f"{DAYS} d",
        "site": {"latitude": 52, "longitude": 5},
        "grid": {"top": 4000, "levels": 96, "first_spacing": 4},
        "initial": {name: {"z": z, "values": values[0]} for name, values in air.items()},
        "forcing": {
            "geostrophic_u": aloft["u"],
            "geostrophic_v": aloft["v"],
            "nudging": {name: {"target": target, "rate": rate} for name, target in aloft.items()},
        },
        "surface": {"land": {"preset": "grass", "soil_water": 0.7, "rain": rain}},
        "radiation": "all_sky",
        "clouds": True,
        "closure": closure,
    }


def davos_month(closure):
    """ERA5's defaults: grass under ERA5's radiation, with clouds."""
    return {"base": DAVOS / "davos*", "site": DAVOS_PLACE, "closure": closure}


def print_error_at_davos(run):
    era5 = xr.load_dataset(DAVOS / "davos_SURF_202001.nc").t2m.sel(DAVOS_PLACE, method="nearest")
    error = run.temperature_2m.sel(time=era5.time).values - era5.values
    bias, rms = error.mean(), np.sqrt(np.mean(error**2))
    print(f"That run's T at 2 m against ERA5's: bias {bias:+.1f} K, RMS {rms:.1f} K")


def describe(label, source):
    scm.run(scm.load_case(source, {"duration": "1 h"}))  # compiles
    begun = time.process_time()
    run = scm.run(scm.load_case(source))
    seconds = time.process_time() - begun
    warmth, week = run.temperature_2m - 273.15, run.sizes["time"] * 7 // DAYS
    print(
        f"| {label}, {run.sizes['z']} levels | {seconds:.1f} | {run.attrs['accepted_steps']} "
        f"| {warmth.min():.0f} to {warmth.max():.0f} "
        f"| {warmth[:week].mean():.1f}, {warmth[-week:].mean():.1f} | {run.bl_height.max():.0f} "
        f"| {run.cloud_cover.mean():.2f} | {1e3 * run.liquid_water_path.max():.0f} |"
    )
    return run


def print_months(closure):
    print(
        f"| With `{closure}` | CPU (s; target 60) | Steps | T at 2 m (°C) | Its mean in the first "
        "and last week | Largest h (m) | Mean cloud cover | Largest water path (g/m²) |"
    )
    print("|---" * 8 + "|")
    describe("A made-up July", made_up_month(closure))
    if DAVOS.is_dir():
        describe("January at Davos, `all_sky`", davos_month(closure) | {"radiation": "all_sky"})
        print_error_at_davos(describe("January at Davos, ERA5's radiation", davos_month(closure)))


def write_globe(path, old, flow):
    """The whole globe, of which only the place's surroundings are written. Returns its MB."""
    axes = [np.arange(HOURS), LEVELS, np.arange(90, -90.1, -0.25), np.arange(0, 360, 0.25)]
    rows, columns = slice(140, 165), slice(0, 45)
    near = np.meshgrid(axes[0], 100.0 * LEVELS, axes[2][rows], axes[3][columns], indexing="ij")
    air, (file, names) = flow.air(*near), create(path, old, axes)
    with file:
        file.set_fill_off()
        packing = {} if old else {"zlib": True, "chunksizes": (4, 3, 181, 360)}
        for name in air:
            file.createVariable(name, "f4", names, **packing).units = UNITS.get(name, "K")
        for name, values in air.items():
            file[name][..., rows, columns] = values
    return 6 * 4 * np.prod([len(axis) for axis in axes]) / 1e6


def peak_of_loading(files, tree=ROOT):
    """The peak resident memory, in MB, of a fresh process that loads the case.

    It first uses xarray, as every run does, so that no tree is judged by when it imports that.
    """
    case = {"base": list(map(str, files)), "site": {"latitude": 52, "longitude": 5}}
    code = (
        f"import scm, xarray; xarray.DataArray([0.0]); scm.load_case({case!r}); "
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    command = python_in(tree, "-W", "ignore", "-c", code)
    return int(subprocess.run(**command, check=True, capture_output=True).stdout) / 1e3


def print_memory():
    print("| Layout | Values in the file (MB) | Peak memory (MB) | With the area alone (MB) |")
    print("|---" * 4 + "|")
    flow, hours = Flow(), range(HOURS)
    for old in (True, False):
        with tempfile.TemporaryDirectory() as folder:
            globe, area, surface = (Path(folder, f"{name}.nc") for name in ("all", "area", "sl"))
            size = write_globe(globe, old, flow)
            flow.write_levels(area, old, hours)
            flow.write_surface(surface, old, hours)
            large, small = (peak_of_loading([levels, surface]) for levels in (globe, area))
        print(f"| {'older' if old else 'present'} | {size:.0f} | {large:.0f} | {small:.0f} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--closure", default="unified_edmf")
    parser.add_argument("--only", choices=("month", "memory"))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", scm.ModelWarning)
    if arguments.only != "memory":
        print_months(arguments.closure)
        print()
    if arguments.only != "month":
        print_memory()


if __name__ == "__main__":
    main()
