"""How headings, legends and tables name a case's closure."""

from scm.case.fields import Choice
from scm.column import get_closure
from scm.parameters import value_text


def closure_label(choice: Choice) -> str:
    """Its name, with the parameters that are not the defaults: `sorbjan (prandtl=1)`."""
    declared = get_closure(choice.name).parameters
    changed = [
        f"{key}={value_text(value)}"
        for key, value in choice.parameters.items()
        if value != declared[key].default
    ]
    return f"{choice.name} ({', '.join(changed)})" if changed else choice.name
