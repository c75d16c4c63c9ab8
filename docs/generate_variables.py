"""Write the tables at the end of output.md: `python docs/generate_variables.py`.

Each scheme declares its own variables, so they are taken from a few runs of one minute.
"""

from pathlib import Path

import scm
from scm.model import solve

PAGE = Path(__file__).with_name("output.md")
HEADING = "## Variables\n"
_HEADER = "| Name | On | Unit | Meaning |\n|---|---|---|---|\n"
_LAND = {"initial.q": 0.001, "surface.land": "grass", "radiation": {"net": 0}}
_HELD = {"forcing": {"target_wind": {"z": 100, "u": 8}}}
# Each table has what its runs add to the tables before it.
_TABLES = {
    "In every run": [("gabls1", {})],
    "With `output.heights`": [("gabls1", {"output.heights": [10]})],
    "With `site.submeso`": [("gabls1", {"site.submeso": 0.2})],
    "With humidity": [("gabls1", {"initial.q": 0.001})],
    "With a closure that carries TKE": [("gabls1", {"closure": "tke"})],
    "With a closure that has non-local fluxes": [
        ("gabls1", {"closure": "troen_mahrt", "initial.q": 0.001})
    ],
    "With a tracer named `smoke`": [("gabls1", {"tracers.smoke": {"initial": 1}})],
    "With `target_wind`": [("gabls1", _HELD)],
    "Over a `charnock` sea": [("gabls1", {"surface.z0m": "charnock", "surface.z0h": None})],
    "With land": [("gabls1", _LAND), ("gabls1", _LAND | {"surface.land.soil_water": 0.5})],
    "With clouds": [("gabls1", {"initial.q": 0.001, "clouds": True})],
    "With radiation in the air": [
        (name, {"closure": "sorbjan"}) for name in ("gabls3", "fog", "dycoms_rf01")
    ],
}


def _row(name, variable):
    attrs = variable.attrs
    flags = zip(attrs.get("flag_values", ()), attrs.get("flag_meanings", "").split(), strict=True)
    note = attrs.get("comment") or ", ".join(f"{value} `{flag}`" for value, flag in flags)
    cells = (attrs.get("units", ""), attrs["long_name"] + (f". {note}" if note else ""))
    return f"| `{name}` | `{variable.dims[-1]}` | {' | '.join(cells)} |\n"


def tables() -> str:
    seen = set()
    text = f"{HEADING}\nEvery variable depends on `time`, and most on one axis of height as well.\n"
    for title, runs in _TABLES.items():
        text += f"\n### {title}\n\n{_HEADER}"
        for case, overrides in runs:
            variables = solve(scm.load_case(case, overrides | {"duration": 60})).variables
            text += "".join(_row(k, v) for k, v in variables.items() if k not in seen)
            seen.update(variables)
    return text


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").partition(HEADING)[0] + tables(), "utf-8")
