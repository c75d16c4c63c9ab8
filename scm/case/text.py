"""A case as YAML text."""

import math
import textwrap
from datetime import datetime
from typing import Any

import yaml

from scm.case.fields import Choice
from scm.case.keys import CaseKeys
from scm.case.restart import Restart
from scm.case.section import Section
from scm.case.varying import Table
from scm.case.varying_keys import field_types, varying_keys

# Sections for which one word may stand, and the key that the word is for.
SHORT_FORMS = {"surface.land": "preset", "radiation": "scheme"}
_PRINTED_VALUES = 150
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def dump_yaml(data: Any, braces: bool = True) -> str:
    """With `braces`, a section or list of single values is written on one line."""
    style = None if braces else False
    return yaml.dump(
        data,
        Dumper=_DUMPER,
        sort_keys=False,
        default_flow_style=style,
        allow_unicode=True,
        width=99,
    )


def case_yaml(case: CaseKeys) -> str:
    """The case with every default and every file's values written out. It reruns as it stands."""
    return dump_yaml(_plain(case))


def _written(section: Section) -> list[tuple[str, Any]]:
    derived = section.derived
    return [(key, value) for key, value in section if key not in derived]


def _plain(node: Any) -> Any:
    if isinstance(node, Section):
        return {key: _plain(value) for key, value in _written(node) if value is not None}
    if isinstance(node, datetime):
        return node.isoformat(" ")
    if isinstance(node, tuple):
        return list(node)
    return node.as_data() if hasattr(node, "as_data") else node


def printed_yaml(case: CaseKeys) -> str:
    """`short_yaml`, with its tables only described if they would fill more than a screen."""
    tables = [table for _, table, _ in varying_keys(case) if isinstance(table, Table)]
    count = sum(table.values.size for table in tables) + len(case.grid.faces or ())
    return short_yaml(case, 8 if count > _PRINTED_VALUES or case.continue_from else math.inf)


def short_yaml(case: CaseKeys, most_values: float = math.inf) -> str:
    """Without defaults. A table of more than `most_values` is only described, so cannot load."""
    keys = _short_section(case, "", most_values)
    if case.duration % 900 == 0:
        keys["duration"] = f"{case.duration / 3600:.10g} h"
    return _lines({"name": case.name} | keys)


def _lines(keys: dict[str, Any]) -> str:
    """A section goes on one line if it fits there."""
    text = ""
    for key, value in keys.items():
        # With `braces`, a single value would be written as `{key: value}`.
        lines = dump_yaml({key: value}, braces=isinstance(value, dict | list))
        if isinstance(value, dict) and lines.count("\n") > 1:
            lines = f"{dump_yaml([key])[1:-2]}:\n{textwrap.indent(_lines(value), '  ')}"
        text += lines
    return text


def _short_section(section: Any, path: str, most_values: float) -> dict[str, Any]:
    section_class: Any = type(section)
    keys, declared = {}, section_class.model_fields
    for key, value in _written(section):
        dotted, default = path + key, declared[key].default if key in declared else None
        if isinstance(value, Section):
            short: Any = _short_section(value, f"{dotted}.", most_values)
            if dotted in SHORT_FORMS and short.keys() <= {SHORT_FORMS[dotted]}:
                short = getattr(value, SHORT_FORMS[dotted])
            if short or default is None:
                keys[key] = True if (dotted, short) == ("clouds", {}) else short
        elif isinstance(value, Choice):
            short = _short_choice(value, field_types(section_class)[key].read(value.name))
            if short != default or key == "closure":
                keys[key] = short
        elif value != default or _says_no_wind_is_meant(section, key):
            keys[key] = _short_value(value, most_values)
    return keys


def _says_no_wind_is_meant(section: Any, key: str) -> bool:
    return (
        key == "geostrophic_u"
        and bool({key, "geostrophic_v"} & section.model_fields_set)
        and (section.target_wind is None and section.geostrophic_v == 0)
    )


def _short_choice(choice: Choice, usual: Choice) -> Any:
    changed = {k: v for k, v in choice.parameters.items() if v != usual.parameters[k]}
    return {"name": choice.name} | _whole_numbers(changed) if changed else choice.name


def _short_value(value: Any, most_values: float) -> Any:
    if isinstance(value, Table) and value.values.size > most_values:
        times, levels = value.values.shape
        axes = [f"{times} times"] * (times > 1) + [f"{levels} levels"] * (levels > 1)
        return f"<{' by '.join(axes)}, {value.values.min():.5g} to {value.values.max():.5g}>"
    if isinstance(value, tuple) and len(value) > most_values:
        return f"<{len(value)} heights, {value[0]:g} to {value[-1]:g}>"
    if isinstance(value, Restart) and most_values < math.inf:
        return f"<{', '.join(value.fields)} at {value.time / 3600:g} h>"
    return _whole_numbers(_plain(value))


def _whole_numbers(node: Any) -> Any:
    """8 for 8.0."""
    if isinstance(node, dict):
        return {key: _whole_numbers(value) for key, value in node.items()}
    if isinstance(node, list):
        return [_whole_numbers(value) for value in node]
    return int(node) if isinstance(node, float) and node.is_integer() and abs(node) < 1e9 else node
