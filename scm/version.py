__version__ = "0.4.0"
FORMAT_VERSION = 1  # of case files and NetCDF output
