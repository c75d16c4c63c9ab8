"""Write keys.md from the schema's declarations: `python docs/generate_keys.py`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scm.case import Case, limits
from scm.case.fields import Kind
from scm.case.varying_keys import field_types

_INTRODUCTION = f"""# Keys of a case

These are the keys of a [case file](cases.md). A bare number is in the unit shown.

A case needs `duration`, `site`, `grid`, `initial` and `surface`. Within those, it needs one key
from each line below.

- `site.latitude` or `site.coriolis`. Give both only if the sun needs the latitude.
- `grid.levels` with `grid.top`, or else `grid.faces`.
- `initial.theta`, `initial.temperature` or `initial.theta_l`.
- `initial.u`, or else `initial.speed` with `initial.direction`.
- `surface.theta`, `surface.temperature`, `surface.wtheta`, `surface.heat_flux` or `surface.land`.

A key marked "required" is needed only if its section is given. The nudging of `v`, `theta` and `q`
has the same keys as that of `u`, and each takes either `timescale` or `rate`.

A case may have up to {limits.MAX_LEVELS:,} levels and as many `output.heights`,
{limits.MAX_RECORDS:,} records, and {limits.MAX_OUTPUT_POINTS:,} points of records times levels.
"""
_HEADER = "| Key | Meaning | Unit | Varies with | Default |\n|---|---|---|---|---|\n"
_LIKE_ANOTHER = {f"forcing.nudging.{name}" for name in ("v", "theta", "q")}
_AXES = {"time": "time", "z": "height"}


def _default(section: Any, key: str) -> str:
    field = section.model_fields[key]
    if field.is_required():
        return "required"
    if field.default is None or key == "name":
        return ""
    return f"{field.default:g}" if isinstance(field.default, float) else str(field.default).lower()


def _row(section: Any, path: str, key: str, kind: Kind) -> str:
    parameter = kind.parameter
    words = [f"`{word}`" for word in parameter.words if word not in parameter.meaning]
    meaning = parameter.meaning + (f" ({', '.join(words)})" if words else "")
    units = "" if parameter.units == "1" else parameter.units
    axes = ", ".join(_AXES[axis] for axis in kind.axes)
    return f"| `{path}{key}` | {meaning} | {units} | {axes} | {_default(section, key)} |\n"


def _rows(section: Any, path: str) -> Iterator[str]:
    for key, kind in field_types(section).items():
        if isinstance(kind, Kind):
            yield _row(section, path, key, kind)
        elif path + key not in _LIKE_ANOTHER:
            yield from _rows(kind, f"{path}{key}.")


def keys_page() -> str:
    keys = field_types(Case).items()
    own = "".join(_row(Case, "", key, kind) for key, kind in keys if isinstance(kind, Kind))
    tables = {"The case as a whole": own}
    for key, kind in keys:
        if not isinstance(kind, Kind):
            tables[f"`{key}`"] = "".join(_rows(kind, f"{key}."))
    return _INTRODUCTION + "".join(f"\n## {k}\n\n{_HEADER}{rows}" for k, rows in tables.items())


if __name__ == "__main__":
    Path(__file__).with_name("keys.md").write_text(keys_page(), encoding="utf-8")
