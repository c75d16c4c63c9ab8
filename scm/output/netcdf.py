"""Reading and writing the product's NetCDF files."""

from pathlib import Path

import xarray as xr

from scm.errors import InputError
from scm.files import atomic_path
from scm.inputs.netcdf import output_kind
from scm.netcdf_files import lazy_dataset, netcdf_file, new_group
from scm.version import FORMAT_VERSION


def write_netcdf(dataset: xr.Dataset, path: Path, also_in: str = "") -> None:
    """Write NetCDF-4 under a temporary name, then rename it.

    `also_in` names a group for a second copy: xarray looks in the root, but ArviZ only in groups.
    """
    dataset = dataset.copy()
    for name in dataset.coords:  # CF allows no missing values in a coordinate
        dataset[name].encoding["_FillValue"] = None
    for name in dataset.indexes:  # CF wants numbers there; as characters, words are labels
        if dataset[name].dtype.kind in "UO":
            dataset[name].encoding.setdefault("dtype", "S1")
    with atomic_path(Path(path)) as temporary, netcdf_file(temporary, "w") as file:
        dataset.dump_to_store(xr.backends.NetCDF4DataStore(file))
        if also_in:
            dataset.dump_to_store(xr.backends.NetCDF4DataStore(new_group(file, also_in)))


def read_output(path: Path) -> xr.Dataset:
    """Load a file that this package wrote."""
    if not Path(path).is_file():
        raise InputError(f"{path} is not a file. Check the name and the folder.")
    try:
        with lazy_dataset(path) as dataset:
            dataset.load()
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            f"{path} is not NetCDF, or is damaged. Give a file that `scm` wrote."
        ) from None
    if output_kind(dataset) is None:
        raise InputError(f"{path} was not written by ktheory-scm. Give a file that `scm` wrote.")
    if dataset.attrs["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} was written by a later release. Upgrade ktheory-scm.")
    return dataset
