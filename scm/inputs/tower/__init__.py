"""Tower files, however their columns are named. docs/tower_files.md gives the rules.

A file becomes series (`sources`), and each series a column with a meaning (`names`, `meanings`).
Some columns are chosen (`choice`), converted (`values`) and checked (`unit_checks`, `flux_signs`,
`clock`). `joining` puts files together, and `records` turns them into the quantities that the
methods use. Importing this package imports xarray.
"""

from scm.inputs.tower.choice import Wanted
from scm.inputs.tower.joining import read_tower
from scm.inputs.tower.options import Reading, reading_from
from scm.inputs.tower.records import standard_records
from scm.inputs.tower.reference import looks_like_tower, tower_reference

__all__ = [
    "Reading",
    "Wanted",
    "looks_like_tower",
    "read_tower",
    "reading_from",
    "standard_records",
    "tower_reference",
]
