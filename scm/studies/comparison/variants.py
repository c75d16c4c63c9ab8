"""The members of a comparison: closures, and variants of them such as `sorbjan:prandtl=1`."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from scm.bases.load import load_case
from scm.case import Case
from scm.case.overrides import as_mapping
from scm.column import closures, get_closure
from scm.errors import InputError
from scm.inputs.yaml_text import parse_yaml
from scm.parameters import value_text

Variant = str | Mapping[str, Any] | Callable[..., Any]
_FORM = "Write NAME, or NAME:PARAMETER=VALUE:PARAMETER=VALUE."


def closure_blocks(
    case: Case | None, variants: Iterable[Variant] | None
) -> dict[str, dict[str, Any]]:
    """Each member's label and `closure` block; by default, every closure.

    The case's own closure starts from the case's parameters, and any other from its defaults.
    """
    if isinstance(variants, str):
        variants = re.split(r",(?![^[]*])", variants)  # but not within a list
    elif isinstance(variants, Mapping) or callable(variants):
        variants = [variants]
    blocks = {}
    for variant in closures() if variants is None else variants:
        name, parameters = _read(variant)
        label = ":".join([name, *(f"{key}={value}" for key, value in parameters.items())])
        parameters = {key: _list_in(value, label) for key, value in parameters.items()}
        if label in blocks:
            raise InputError(f"the closure {label} is listed twice. Keep one.")
        closure = get_closure(name)
        try:
            closure.resolve(parameters)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        own = as_mapping(case.closure) if case and name == case.closure.name else {"name": name}
        blocks[label] = own | parameters
    if not blocks:
        raise InputError("the list of closures is empty. Name one, or leave it out to run all.")
    return blocks


def _list_in(value: Any, label: str) -> Any:
    is_list = isinstance(value, str) and value.startswith("[")
    return parse_yaml(value, label)[0] if is_list else value


def with_closure(case: Case, block: Mapping[str, Any]) -> Case:
    """If the closure does not suit the case, the InputError holds only the reason."""
    try:
        return load_case(case, {"closure": block})
    except InputError as error:
        reason = str(error).partition(f"case {case.name}")[2].partition(": ")[2]
        raise InputError(reason or str(error)) from None


def _read(variant: object) -> tuple[str, dict[str, Any]]:
    if callable(variant):
        return _registered_name(variant), {}
    if isinstance(variant, Mapping):
        parameters = dict(variant)
        if callable(name := parameters.pop("name", None)):
            name = _registered_name(name)
        if not isinstance(name, str):
            raise InputError(f"the closure {variant} has no name. Add `name: NAME`.")
        return name, parameters
    if not isinstance(variant, str):
        raise InputError(f"{variant} is not a closure. {_FORM}")
    name, *settings = (part.strip() for part in variant.split(":"))
    pairs = [[word.strip() for word in setting.split("=")] for setting in settings]
    if not name or "=" in name or not all(len(pair) == 2 and all(pair) for pair in pairs):
        raise InputError(f"cannot read the closure '{variant}'. {_FORM} Commas part closures.")
    if len(parameters := {pair[0]: pair[1] for pair in pairs}) < len(pairs):
        raise InputError(f"the closure '{variant}' sets a parameter twice. Keep one.")
    return name, parameters


def _registered_name(function: Any) -> str:
    """Another function may have taken its name, and would then run in its place."""
    name = str(getattr(function, "__name__", None) or getattr(function, "name", function))
    closure = get_closure(name) if name in closures() else None
    if closure is None or function not in (closure, closure.function):
        raise InputError(
            f"this function {name} is not a closure. Decorate it with @scm.closure, and give "
            "each version of it a name of its own."
        )
    return name


def changed_parameters(case: Case) -> str:
    """The parameters of its closure that differ from the defaults, as text."""
    declared = get_closure(case.closure.name).parameters
    return ", ".join(
        f"{name}={value_text(value).replace(', ', ',')}"  # ", " parts the parameters
        for name, value in case.closure.parameters.items()
        if value != declared[name].default
    )
