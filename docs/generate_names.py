"""Write the table at the end of tower_files.md: `python docs/generate_names.py`."""

from pathlib import Path

from scm.inputs.wanted import MEASURED
from scm.quantities import QUANTITIES

PAGE = Path(__file__).with_name("tower_files.md")
HEADING = "## Names of quantities\n"
_MOST = 6


def table() -> str:
    rows = []
    for name in MEASURED:
        entry = QUANTITIES[name]
        others = [each for each in entry.names("tower") if each not in (name, entry.standard_name)]
        rows.append(f"| `{name}` | {', '.join(f'`{each}`' for each in others[:_MOST])} |\n")
    return f"{HEADING}\n| Quantity | Its likeliest other names |\n|---|---|\n{''.join(rows)}"


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").partition(HEADING)[0] + table(), "utf-8")
