"""Any file as one Dataset in SI units, with the catalogue's names. It knows nothing of cases.

`formats` opens a file as it was written. `scan` finds its `series` and its `clock`, `columns` says
what each series is, `values` converts it, and `joining` puts the files together. `reader` is the
way in, and `derived` gives what follows from the records. ERA5, DEPHY, LS2D and soundings have
fixed names, and so have modules of their own.
"""
