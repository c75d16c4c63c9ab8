"""Rewrite the catalogue in closures.md from the closures' declarations, and draw its figure."""

import runpy
from pathlib import Path

import numpy as np

from scm.column import Closure, get_closure, local_diffusivities
from scm.column.registry import builtin_names
from scm.parameters import Parameter

PAGE = Path(__file__).with_name("closures.md")
typeset = runpy.run_path(str(PAGE.with_name("typeset.py")))["typeset"]  # docs/ is no package
HEADING = "## Catalogue\n"
INTRODUCTION = """\
`scm closures NAME` adds the meaning and range of each parameter, the closure's further formulas,
and where it departs from its source. Below, $E$ is the turbulence kinetic energy (TKE), $N$ is the
buoyancy frequency, and $\\sigma_w$ is the standard deviation of the vertical wind."""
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


def default(name: str, parameter: Parameter) -> str:
    units = "" if parameter.units == "1" else f" {parameter.units.replace('2', '²')}"
    return f"`{name}` {parameter.default_text}{units}"


def entry(closure: Closure) -> str:
    defaults = [
        default(name, parameter)
        for name, parameter in closure.parameters.items()
        if (name, parameter.default) != ("prandtl", "own")
    ]
    first_note = closure.notes.partition("\n\n")[0]
    text = typeset(f"{closure.summary} {first_note}".strip())
    facts = [f"Source: {closure.source}", f"Valid for: {typeset(closure.valid)}"]
    facts += [f"Defaults: {', '.join(defaults)}"] if defaults else []
    return "\n\n".join([f"### {closure.name}", text, "\n".join(f"- {fact}" for fact in facts)])


def catalogue() -> str:
    entries = [entry(get_closure(name)) for name in builtin_names()]
    return "\n\n".join([INTRODUCTION, *entries]) + "\n"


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
