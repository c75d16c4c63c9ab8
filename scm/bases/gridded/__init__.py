"""What ERA5, DEPHY and LS2D share: the way from a Dataset of one column's forcing to a case.

`keys` names the key of each variable, and `tables` turns them into the case's tables. `physics`
and `grid` choose what such files leave open.
"""

from scm.bases.case_draft import CaseDraft
from scm.bases.gridded.grid import complete_grid
from scm.bases.gridded.physics import complete_physics
from scm.bases.gridded.tables import Tables


def complete(draft: CaseDraft, tables: Tables, depth: float | None = None) -> None:
    """Fill in what neither the file nor the user gives. `depth` is as for `complete_grid`."""
    complete_physics(draft)
    tables.start_with_cloud()
    complete_grid(draft, tables.keys, depth)
    tables.fit()
