"""The reading layer: tables, NetCDF, times and the names of quantities.

Importing it imports none of pandas, xarray, netCDF4 and cftime.
"""

from scm.inputs.table import Table
from scm.inputs.table_reader import read_table

__all__ = ["Table", "read_table"]
