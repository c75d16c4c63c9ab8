"""A mast's records, or a variable of any NetCDF file, as a case's values: see docs/masts.md.

The files are read by `scm.inputs.tower`. Importing this package imports xarray.
"""
