"""The figure of a run, or of several overlaid."""

from collections.abc import Iterable, Sequence

from matplotlib.figure import Figure

from scm.errors import InputError, suggest
from scm.output.clock import hours_text, start_date, time_text
from scm.plots.choices import check_times, check_top
from scm.plots.panels import Panel, literal, page
from scm.plots.run.histories import section_panels, series_panel
from scm.plots.run.offered import Offer, offered_panels, with_derived
from scm.plots.run.profiles import hodograph_panel, profile_panel
from scm.plots.run.scene import Runs, Scene, scene_of
from scm.plots.run.usual import cloudiest_time, usual_panels
from scm.plots.run.weather import spells_panel

_MOST_WARNINGS = 3


def overlay(
    runs: Runs,
    panels: Sequence[str] | None = None,
    times: Sequence[float] | None = None,
    heights: Sequence[float] | None = None,
    top: float | None = None,
) -> Figure:
    """The choices are those of `scm.plot`, in SI units."""
    runs = {label: with_derived(run) for label, run in runs.items()}
    cloudiest = None if times or panels else cloudiest_time(list(runs.values()))
    scene = scene_of(runs, times if cloudiest is None else [cloudiest], top)
    offers = _chosen(scene, panels, bool(heights))
    has_profiles = any(offer.kind in ("profile", "hodograph") for offer in offers)
    check_times(times, has_profiles)
    drawn = [panel for offer in offers for panel in _panels(offer, scene, heights or ())]
    check_top(top, drawn)
    when = _when(scene) + ", when the cloud is thickest" * (cloudiest is not None)
    return page(drawn, _heading(runs) + when * has_profiles, warnings=_warnings(runs))


def _chosen(scene: Scene, panels: Sequence[str] | None, heights: bool) -> list[Offer]:
    runs = list(scene.runs.values())
    offered = offered_panels(runs)
    if unknown := [name for name in panels or () if name not in offered]:
        if unknown[0].endswith("_budget") and not any(n.endswith("_budget") for n in offered):
            raise InputError(
                f"this run kept no budgets, which the panel '{unknown[0]}' needs. Run it again "
                "with --set output.budgets=true."
            )
        listed = [name for name in offered if not name.endswith(("_section", "_series"))]
        raise InputError(
            f"this run has no panel '{unknown[0]}'. {suggest(unknown[0], listed)} "
            "A profile's name also takes _section or _series."
        )
    names = panels or usual_panels(runs, offered, [shown.data for shown in scene.records], heights)
    if heights and not any(name.endswith("_series") for name in names):
        raise InputError("heights are for panels such as speed_series. Add one, or leave them out.")
    return [offered[name] for name in names]


def _panels(offer: Offer, scene: Scene, heights: Sequence[float]) -> Iterable[Panel]:
    match offer.kind:
        case "profile":
            return [profile_panel(offer, scene)]
        case "hodograph":
            return [hodograph_panel(scene)]
        case "series":
            return [series_panel(offer, scene, heights)]
        case "spells":
            return [spells_panel(scene.histories)]
        case "section":
            return section_panels(offer, scene)


def _heading(runs: Runs) -> str:
    run, *others = runs.values()
    titles = dict.fromkeys(str(each.attrs["title"]) for each in runs.values())
    closure = run.attrs.get("closure_label", run.attrs["closure"])
    return literal(", ".join(titles), 60) + ("" if others else f" with {literal(closure, 90)}")


def _when(scene: Scene) -> str:
    """The time of the profiles, if they share one."""
    times = [float(shown.data.elapsed) for shown in scene.records]
    if len(set(map(hours_text, times))) > 1:
        return ""
    start, *other_starts = set(map(start_date, scene.runs.values()))
    date = f" ({time_text(start, times[0])})" if start and not other_starts else ""
    return f": profiles at {hours_text(times[0])}{date}"


def _warnings(runs: Runs) -> list[str]:
    """The first sentence of each."""
    found = [
        literal(f"Warning{f' ({label})' * (len(runs) > 1)}: {text.split('. ')[0]}", 240)
        for label, run in runs.items()
        for text in str(run.attrs.get("warnings", "")).splitlines()
    ]
    more = len(found) - _MOST_WARNINGS
    return found[:_MOST_WARNINGS] + [f"and {more} more, in the attribute `warnings`"] * (more > 0)
