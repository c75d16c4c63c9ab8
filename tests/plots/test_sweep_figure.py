"""What a sweep's figure shows. Expected values are selected from the Dataset with xarray."""

import numpy as np
import pytest
from figure_helpers import misplaced_words

import scm
from scm.plots.sweep.view import view_of_dataset, view_of_file

WIND, Z0 = "forcing.geostrophic_u", "surface.z0m"
pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")


@pytest.fixture(scope="module")
def case():
    return scm.load_case("gabls1", {"duration": "1 h", "grid.levels": 16})


@pytest.fixture(params=["file", "Dataset", "turned Dataset"])
def swept(request, case, tmp_path):
    def sweep(vary, **options):
        path = tmp_path / "sweep.nc"
        with scm.sweep(case, vary, output=path, workers=1, **options) as result:
            result.load()
        if request.param == "file":
            return result, view_of_file(path)
        return result, view_of_dataset(result if request.param == "Dataset" else result.transpose())

    return sweep


def test_a_grid_shows_two_keys_at_the_last_time_with_the_rest_held(swept):
    vary = {
        "initial.v": [0],
        "closure": ["sorbjan", "sharp"],
        Z0: [0.1, 40, 0.01],
        WIND: [6, 7, 8],
        "surface.similarity": ["businger_dyer", "cheng_brutsaert"],
    }
    result, view = swept(vary, times=[0, 1800])
    held = {"initial.v": 0, WIND: 7, "surface.similarity": "cheng_brutsaert"}
    shown = result.sel(held).isel(time=-1)
    assert [(key.name, key.values.tolist()) for key in view.keys] == list(vary.items())[1:3]
    assert view.note == (
        "shown for initial northward wind (m/s) = 0, eastward geostrophic wind (m/s) = 7, "
        "surface similarity = cheng_brutsaert"
    )
    assert (view.members, view.hours, view.status[:, 1].tolist()) == (36, 0.5, [2, 2])
    np.testing.assert_array_equal(view.status, shown.status)
    np.testing.assert_array_equal(view.panels["ustar"].values, shown.ustar)
    stability = view.panels["stability"].values
    np.testing.assert_array_equal(stability, shown.bl_height / shown.obukhov_length)


def test_a_sample_shows_each_members_own_end(swept):
    vary = {WIND: (6, 9), "duration": (600, 1800), Z0: (0.1, 30)}
    result, view = swept(vary, samples=6, variables=["surface_limit", "u"])
    assert (view.hours, [key.name for key in view.keys]) == (None, list(vary))
    np.testing.assert_array_equal(view.keys[1].values, result.duration)
    ((_, values),) = view.panels.values()
    assert result.surface_limit.isnull().any()
    np.testing.assert_array_equal(values, result.surface_limit)


def test_profiles_alone_show_the_mean_of_each_members_own_levels(swept):
    result, view = swept({"grid.levels": [8, 16, 1]}, variables=["u"])
    ((_, values),) = view.panels.values()
    np.testing.assert_allclose(values, result.u.isel(time=-1).mean("level"), rtol=1e-14)


@pytest.mark.parametrize(
    ("vary", "samples"), [({WIND: "1:12:6"}, None), ({WIND: (1, 12), Z0: (0.01, 1)}, 8)]
)
def test_panels_without_tick_labels_have_the_limits_of_those_with_them(case, vary, samples):
    result = scm.sweep(case, vary, samples=samples, workers=1)
    result["ustar"] = result.ustar.where(result[WIND] > 6)  # alone, its panel would be narrower
    panels = scm.plot(result).axes
    panels = [axes for axes in panels if axes.get_label() != "<colorbar>"]
    assert [bool(axes.get_xlabel()) for axes in panels] == [False] * 3 + [True] * 3
    assert len({axes.get_xlim() for axes in panels}) == 1
    assert len({axes.get_ylim() for axes in panels}) == (1 if samples else 6)


@pytest.mark.parametrize("count", [2, 6])
def test_long_names_along_the_axis_stay_clear_of_each_other(case, count):
    result = scm.sweep(case, {"closure": ["sorbjan"]}, workers=1).isel(closure=[0] * count)
    names = [f"[1,0.{n},0.1,0.03,0.005,0.001,0.0005]" for n in range(count)]
    assert misplaced_words(scm.plot(result.assign_coords(closure=np.array(names, object)))) == []
