"""What a closure of the whole column is written with. The built-in ones use nothing else.

`column_closure` declares the function. It is given a `Column`, then a `Prognostic` for each
`Field` that it steps, such as `TKE`, and an array for each `Diagnostic` that it writes and
for each name in `scratch`. A `Parameter` gives an argument its meaning, units and bounds;
`AsymptoticLength` is one for λ.

The rest can be called inside it. `bulk_depth`, `sheared_depth` and `turbulence_centroid` measure
the boundary layer. `next_bulk_depth` and `next_sheared_depth` foresee where a depth jumps.
`velocity_scale` and `local_mixing` serve K-profiles, `convective_share` and `match_surface_layer`
serve TKE closures, and `entrain` lifts an updraught through one cell. `updraught` adds a whole
moist one, and `condensate` gives a parcel's liquid water. docs/plugins.md has examples.
"""

from scm.column.cloud import condensate
from scm.column.fields import TKE, Diagnostic, Field
from scm.column.interface import Column, Prognostic
from scm.column.nonlocal_fluxes import entrain
from scm.column.plugins import column_closure
from scm.mixing.convection import convective_share, match_surface_layer, velocity_scale
from scm.mixing.depths import (
    bulk_depth,
    next_bulk_depth,
    next_sheared_depth,
    sheared_depth,
    turbulence_centroid,
)
from scm.mixing.forms import AsymptoticLength, local_mixing
from scm.mixing.plume import updraught
from scm.parameters import Parameter

__all__ = [
    "TKE",
    "AsymptoticLength",
    "Column",
    "Diagnostic",
    "Field",
    "Parameter",
    "Prognostic",
    "bulk_depth",
    "column_closure",
    "condensate",
    "convective_share",
    "entrain",
    "local_mixing",
    "match_surface_layer",
    "next_bulk_depth",
    "next_sheared_depth",
    "sheared_depth",
    "turbulence_centroid",
    "updraught",
    "velocity_scale",
]
