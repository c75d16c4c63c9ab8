"""Rewrite the catalogue in closures.md from the closures' declarations, and draw its figure."""

import runpy
from pathlib import Path
from typing import get_args

import numpy as np

from scm.column import Closure, get_closure, local_diffusivities
from scm.column.prandtl import PRANDTL
from scm.column.registry import builtin_names
from scm.mixing.forms import AsymptoticLength
from scm.mixing.lengths import Beta, DepthExponent, SurfaceMatching
from scm.parameters import Parameter

PAGE = Path(__file__).with_name("closures.md")
typeset = runpy.run_path(str(PAGE.with_name("typeset.py")))["typeset"]  # docs/ is no package
HEADING = "## Catalogue\n"
# The page explains these once, above the catalogue.
SHARED = {PRANDTL.meaning} | {
    get_args(shared)[1].meaning
    for shared in (AsymptoticLength, Beta, DepthExponent, SurfaceMatching)
}
HEIGHT, SHEAR = 30.0, 0.03
SURFACE = (0.25, 0.0, np.inf)  # u*, 1/L and h
PANELS = {
    "Stability functions": [
        "sorbjan",
        "local_monin_obukhov",
        "sharp",
        "long_tail",
        "louis",
        "blackadar",
    ],
    "Mixing lengths": [
        "mahrt_vickers",
        "kim_mahrt",
        "exponential",
        "garratt",
        "shear_length",
        "ustar_length",
        "sigma_w_length",
    ],
}


def row(name: str, parameter: Parameter) -> str:
    units = "" if parameter.units == "1" else f" {parameter.units.replace('2', '²')}"
    shared = parameter.meaning in SHARED
    meaning = "[see above](#shared-parameters)" if shared else typeset(parameter.meaning)
    return f"| `{name}` | {parameter.default_text}{units} | {meaning} |"


def entry(closure: Closure) -> str:
    rows = [
        row(name, parameter)
        for name, parameter in closure.parameters.items()
        if (name, parameter.default) != ("prandtl", "own")
    ]
    table = "\n".join(["| Parameter | Default | Meaning |", "|---|---|---|", *rows])
    facts = f"Source: {closure.source}.\nRange of validity: {typeset(closure.valid)}."
    text = [typeset(part) for part in (closure.summary, *closure.notes.split("\n\n")) if part]
    return "\n\n".join([f"### {closure.name}", *text, facts, table])


def catalogue() -> str:
    return "\n\n".join(entry(get_closure(name)) for name in builtin_names()) + "\n"


def draw() -> None:
    from matplotlib.figure import Figure

    from scm.plots.style import save_figure, style

    ri = np.linspace(0, 0.7, 701)
    lines = ["-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3))]
    with style():
        figure = Figure(figsize=(10, 7), layout="constrained")
        for panels, (title, names) in zip(
            figure.subplots(2, 2, sharex=True, sharey=True), PANELS.items(), strict=True
        ):
            for name, line in zip(names, lines, strict=False):
                both = local_diffusivities(name, HEIGHT, SHEAR, ri * SHEAR**2, surface=SURFACE)
                for panel, k in zip(panels, both, strict=True):
                    panel.semilogy(ri, np.maximum(k / both[0][0], 1e-9), linestyle=line, label=name)
            for panel, label in zip(panels, ("$f_m$", "$f_h$"), strict=True):
                panel.set(title=f"{title}: {label}", ylim=(1e-4, 1.5), xlim=(0, 0.7), xlabel="Ri")
            panels[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
    save_figure(figure, PAGE.parent / "figures" / "stability_functions.png", dpi=90)


if __name__ == "__main__":
    introduction = PAGE.read_text("utf-8").partition(HEADING)[0]
    PAGE.write_text(f"{introduction}{HEADING}\n{catalogue()}", "utf-8")
    draw()
