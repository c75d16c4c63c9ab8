"""The gallery's scripts draw, and the notebook's sliders rerun the model."""

import json
import runpy

import matplotlib.pyplot as plt
import pytest
from helpers import ROOT

from docs.make_figures import GALLERY


@pytest.mark.parametrize("script", GALLERY, ids=lambda script: script.stem)
def test_each_script_draws_and_is_on_the_page(script):
    plt.switch_backend("agg")
    figure = runpy.run_path(str(script))["figure"]
    figure.canvas.draw()
    plt.close(figure)
    assert all(panel.has_data() for panel in figure.axes)
    assert f"(gallery/{script.name})" in (ROOT / "docs" / "gallery.md").read_text("utf-8")


def test_the_notebooks_sliders_rerun_the_model():
    notebook = json.loads((ROOT / "docs" / "gallery" / "sliders.ipynb").read_text("utf-8"))
    names, shown = {}, []
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    names["display"] = shown.append
    wind, cooling, closure = names["sliders"].kwargs_widgets
    names["sliders"].update()
    wind.value, cooling.value, closure.value = 12, 1, "long_tail"
    depths = [figure.axes[-1].lines[0].get_ydata()[-1] for figure in shown]
    # More wind deepens the layer, more cooling thins it, and a long tail deepens it again.
    assert depths[0] < depths[1] > depths[2] < depths[3]
