"""An earlier run's output, as a file or a Dataset: its case, and its last record."""

import os
from datetime import timedelta
from typing import Any

import numpy as np

from scm.bases.case_draft import CaseDraft, Profiles, lookup
from scm.bases.layer import is_dataset
from scm.case.keys import DEFAULT_START
from scm.case.schema import Case
from scm.case.text import dump_yaml
from scm.case.varying import Ramp
from scm.case.varying_keys import varying_keys
from scm.column import closures, get_closure
from scm.column.fields import Field
from scm.errors import InputError
from scm.inputs.netcdf import attributes, check_size, open_dataset, output_kind
from scm.inputs.yaml_text import parse_yaml

IN_MEMORY = "the Dataset"
SOURCES = "case_sources"  # the attribute that holds the recipe of a run's case
_AXES = ("z", "z_face", "depth")
_MEAN_STATE = ("u", "v", "theta")
_CONSERVED = {"theta": "theta_l", "q": "q_total"}  # what a cloudy run steps in their place
_SAME_SOIL_WATER = 0.01


def stored_case(name: Any, dataset: Any) -> dict[str, Any]:
    """The case that a run's output holds. `name` stands for the output in messages."""
    if output_kind(dataset) != "run":
        raise InputError(
            f"{name} is not the output of a single run. Give one from `scm run` or `scm.run`, "
            "with its attributes."
        )
    data = parse_yaml(str(attributes(dataset).get("case", "")), f"{name}, attribute case")[0]
    if not isinstance(data, dict):
        raise InputError(f"{name} has lost its attribute `case`. Give the run's whole output.")
    return data


class _LastRecord:
    def __init__(self, name: Any, dataset: Any) -> None:
        self.name, self.dataset = name, dataset
        self.case = CaseDraft(str(name), stored_case(name, dataset))
        if "elapsed" not in dataset.variables or not dataset["elapsed"].size:
            raise InputError(f"{name} has lost `elapsed`. Give the run's whole output.")
        self.elapsed = float(np.ravel(dataset["elapsed"].values)[-1])
        start = self.case.value("start")
        in_reach = start and 0 <= self.elapsed <= 1e9
        self.date = start + timedelta(seconds=self.elapsed) if in_reach else None

    def profiles(self, needed: tuple[str, ...], optional: tuple[str, ...]) -> dict[str, Any]:
        found = {name: profile for name in needed + optional if (profile := self._profile(name))}
        for name in needed:
            if name not in found:
                raise InputError(
                    f"{self.name} has lost {name} or its axes. Give the run's whole output."
                )
        return found

    def integrals(self) -> dict[str, float]:
        names = (str(name) for name in self.dataset.variables)
        found = {n: self.dataset[n].values for n in names if n.startswith("integrated_")}
        return {name: float(np.ravel(values)[-1]) for name, values in found.items()}

    def _profile(self, name: str) -> dict[str, np.ndarray] | None:
        if name not in self.dataset.variables:
            return None
        variable = self.dataset[name].isel(time=-1, missing_dims="ignore")
        if name == "soil_water":  # one value for all depths
            return {"z": np.arange(2.0), "values": np.resize(variable.values, 2)}
        if (
            variable.ndim != 1
            or (axis := variable.dims[0]) not in _AXES
            or axis not in variable.coords
        ):
            return None
        return {"z": variable[axis].values, "values": variable.values}


def _last_record(source: Any, draft: CaseDraft) -> _LastRecord:
    if is_dataset(source):
        return _LastRecord(IN_MEMORY, source)
    return _LastRecord(os.fspath(source), draft.read(_read_last_record, source))


def _read_last_record(path: Any) -> Any:
    with open_dataset(path) as dataset:
        stored_case(path, dataset)  # other output may be large
        last = dataset.isel(time=slice(-1, None), missing_dims="ignore")
        for name, variable in last.variables.items():
            check_size(f"{path}, variable {name}", variable.shape)
        return last.compute()


def final_profiles(source: Any, draft: CaseDraft) -> Profiles:
    """For `initial.file`: a new run, on a new clock, from the air that the earlier one left."""
    record = _last_record(source, draft)
    initial = record.profiles(_MEAN_STATE, ("q", "tke", "soil_temperature", "soil_water"))
    if draft.keys_of("clouds") and record.case.keys_of("clouds"):
        initial |= record.profiles(tuple(_CONSERVED.values()), ())
        del initial["theta"], initial["q"]
    if soil := initial.pop("soil_temperature", None):
        initial["soil_temperature"] = {"depth": soil["z"], "values": soil["values"]}
    if store := initial.pop("soil_water", None):
        draft.earlier_soil_water = float(store["values"][0])
    water = initial.get("q") or initial.get("q_total")
    if water:  # the solver may leave it below zero by its tolerance
        water["values"] = np.maximum(water["values"], 0)
    draft.earlier_case = record.case.data
    defaults = {
        "site.reference_theta": attributes(record.dataset).get("reference_theta"),
        "site.surface_pressure": record.case.value("site.surface_pressure"),
        "start": record.date,
    }
    return Profiles(initial, bool(water), {k: v for k, v in defaults.items() if v is not None})


def restart(source: Any, draft: CaseDraft) -> dict[str, Any]:
    """For `continue_from`: the time of the last record, and every field that the run stepped."""
    record = _last_record(source, draft)
    fields = record.profiles(_stepped_fields(record.case), ())
    if record.date is None or record.elapsed == 0:
        raise InputError(f"{record.name} ends where it starts. Give a run with later records.")
    start = draft.value("start") or DEFAULT_START
    if start != record.case.value("start"):
        raise InputError(
            f"{record.name} counts its times from {record.case.value('start')}, and this case "
            f"from {start}. Give both one `start`; or, for a new clock, use initial.file."
        )
    for name, conserved in _CONSERVED.items() if draft.keys_of("clouds") else ():
        if name in fields:  # the earlier run may have had no clouds
            fields.setdefault(conserved, fields[name])
    return {"time": record.elapsed, "fields": fields, "integrals": record.integrals()}


def _stepped_fields(case: CaseDraft) -> tuple[str, ...]:
    tracers, name = case.given("tracers"), str(case.given("closure.name"))
    # If its closure is a plugin that is not loaded, the new run has another, with other fields.
    own = get_closure(name).own if name in closures() else ()
    return (
        *_MEAN_STATE,
        *["q"] * bool(case.keys_of("moisture")),
        *(*_CONSERVED.values(), "humidity_spread") * bool(case.keys_of("clouds")),
        *(tracers if isinstance(tracers, dict) else ()),
        *(declared.name for declared in own if isinstance(declared, Field)),
        *["soil_temperature"] * (case.given("surface.land") is not None),
        *["soil_water"] * (case.given("surface.land.soil_water") is not None),
    )


def refilled_soil(case: Case, draft: CaseDraft) -> list[str]:
    """A warning if the soil's water is not what the earlier run left, as its temperature is."""
    left, land = draft.earlier_soil_water, case.surface.land
    if left is None or land is None or land.soil_water is None:
        return []
    if abs(land.soil_water - left) < _SAME_SOIL_WATER:
        return []
    return [
        f"surface.land.soil_water is {land.soil_water:g}, but the run in initial.file ended with "
        f"{left:.2f}. To carry on from there, set surface.land.soil_water to {left:.2f}."
    ]


def repeated_forcing(case: Case, draft: CaseDraft) -> list[str]:
    """A warning if the forcing is the earlier run's own, whose clock then starts again."""
    repeated = [
        key
        for key, quantity, _ in varying_keys(case)
        if (quantity.axis == "time" if isinstance(quantity, Ramp) else quantity.time is not None)
        and lookup(draft.earlier_case, key) == parse_yaml(dump_yaml(quantity.as_data()), key)[0]
    ]
    if not repeated:
        return []
    return [
        f"{', '.join(repeated)}: this run continues an earlier one, but starts the same forcing "
        "again from its t = 0. To carry on, use `continue_from` in place of initial.file."
    ]
