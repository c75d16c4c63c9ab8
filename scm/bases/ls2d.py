"""ERA5's forcing from the LS2D package, as a case."""

import numpy as np

from scm.bases import gridded
from scm.bases.case_draft import BaseFiles, CaseDraft
from scm.bases.gridded.grid import deepest_layer
from scm.bases.gridded.keys import air_keys, nudged_to_itself, soil, surface_keys
from scm.bases.gridded.tables import Tables
from scm.case.surface import CHARNOCK
from scm.inputs.ls2d import read_ls2d


def ls2d_case(base: BaseFiles, draft: CaseDraft) -> None:
    data = draft.read(read_ls2d, base.paths[0], "moisture" not in draft.ignored)
    keys = {
        "name": base.paths[0].stem,
        "description": f"ERA5 forcing from {data.attrs['start']:%Y-%m-%d %H:%M} UTC",
        "source": "ERA5, through LS2D (van Stratum et al. 2023)",
        "closure": "unified",
        **air_keys(data),
        **surface_keys(data),
    }
    if "sea_temperature" in data and np.isfinite(data["sea_temperature"]).all():
        keys.setdefault("surface.z0m", CHARNOCK)
    keys |= nudged_to_itself(data, above=deepest_layer(keys))
    draft.left_out |= draft.ignored & {"moisture"}
    draft.former_soil = soil(data)
    draft.places["duration"] = f"{base.name}, variable time"
    tables = Tables(draft, base.name, data, keys)
    if draft.given("surface.land") is not None:
        draft.set_default("radiation", {"scheme": "clear_sky"})
        if draft.given("initial.file") is None:
            draft.set_default("initial.soil_temperature", soil(data))
    gridded.complete(draft, tables)
