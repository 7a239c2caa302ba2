"""Draw a one-page sheet for one design, or for several overlaid."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from synth.errors import InputError, suggestion
from synth.files.text import Output
from synth.model.schema import Design
from synth.plotting.style import COLOURS, figure_for, label, legend_below
from synth.stages.plot import basin, panels, plane
from synth.stages.plot.panels import PlottedDesign
from synth.stages.plot.rig import described, rig


def _is_basin(design: Design) -> object:
    return design.paddle and design.paddle.segments and design.filter


# Each panel, with what it needs of a design.
_NEEDS: dict[str, tuple[Callable[[Design], object], str]] = {
    "rig": (lambda design: design.tank and design.paddle, "a tank and a paddle"),
    "angles": (_is_basin, "a basin's paddle.segments and its filters"),
    "independent": (_is_basin, "a basin's paddle.segments and its filters"),
    "reflection": (lambda design: design.tank and design.filter, "a tank and a filter"),
    "magnitude": (lambda design: True, ""),
    "phase": (lambda design: True, ""),
    "roots": (lambda design: design.filter, "a filter"),
    "nyquist": (lambda design: design.tank and design.filter, "a tank and a filter"),
    "history": (lambda design: "optimize" in design.results, "an up-to-date result of synth optimize"),
}
_DRAW = {"rig": rig, "roots": plane.roots, "nyquist": plane.nyquist}
_MAPS = {"angles": basin.angles, "independent": basin.independent}  # which show one design only


def _chosen(designs: Sequence[Design], asked: Sequence[str]) -> list[str]:
    asked = [part for name in asked for part in (("magnitude", "phase") if name == "filter" else (name,))]
    for name in asked:
        if name not in _NEEDS:
            raise InputError(f'there is no panel "{name}"; {suggestion(name, [*_NEEDS, "filter"])}')
        if not any(map(_NEEDS[name][0], designs)):
            raise InputError(f"the {name} panel needs {_NEEDS[name][1]}, which the design lacks")
        if name in _MAPS and len(designs) > 1:
            raise InputError(f"the {name} panel is a map, which cannot be overlaid; give one design")
    if asked:
        return list(dict.fromkeys(asked))
    if len(designs) == 1 and _is_basin(designs[0]):
        return ["rig", *_MAPS, "reflection", "nyquist"]
    return [name for name, (has, _) in _NEEDS.items() if any(map(has, designs)) and name not in _MAPS]


def draw_sheet(
    designs: Sequence[Design],
    names: Sequence[str],
    path: Output | None,
    asked: Sequence[str],
    title: str | None,
) -> Figure:
    """Return the sheet with the panels that were asked for, and save it if there is a path."""
    if not 1 <= len(designs) <= len(COLOURS):
        raise InputError(f"{len(designs)} designs cannot be told apart in one plot; give 1 to {len(COLOURS)}")
    chosen = _chosen(designs, asked)
    subjects = [PlottedDesign(design, "filter", index) for index, design in enumerate(designs)]
    for subject, name in zip(subjects if len(designs) > 1 else (), names):
        verdict = f" ({subject.verdict_text})" if subject.design.tank and subject.design.filter else ""
        subject.name = f"{subject.index + 1}. {label(name, 40)}{verdict}"
    graphs = [name for name in chosen if name != "rig"]
    rows: list[Any] = [[name, name] for name in graphs[: len(graphs) % 2]]
    rows += [graphs[index : index + 2] for index in range(len(rows), len(graphs), 2)]
    rows[:0] = [["rig", "rig"]] if "rig" in chosen else []
    heights = [1.6 if "rig" in row else 3.0 for row in rows]
    size = (6.8, 4.8 if graphs else 3.0) if len(chosen) == 1 else (8.27, 0.9 + sum(heights))
    with figure_for(path, *size) as figure, np.errstate(all="ignore"):
        for name, axes in figure.subplot_mosaic(rows, height_ratios=heights).items():
            draw = (_DRAW | _MAPS).get(str(name)) or getattr(panels, str(name))
            draw(axes, [subject for subject in subjects if _NEEDS[str(name)][0](subject.design)])
        heading = label(title or (designs[0].name or "" if len(designs) == 1 else ""))
        if len(designs) == 1 and subjects[0].rig.has_plant:
            heading += f"\n{described(subjects[0])}"
        if len(designs) == 1 and "reflection" in chosen and "nyquist" not in chosen and not _is_basin(designs[0]):
            heading += f"\n{subjects[0].verdict_text}"
        if len(designs) == 1 and _is_basin(designs[0]):
            has_failed = subjects[0].failed_mode or subjects[0].failed_sampled
            is_stable = not has_failed and all(judged.stable for judged in subjects[0].verdicts)
            source = ", by the stored verdict" if subjects[0].is_stored_as_stable else ""
            verdict = f"every lateral mode is stable{source}" if is_stable else subjects[0].verdict_text
            heading += f"\n{subjects[0].rig.paddles} paddles: {verdict}"
            if set(graphs) - set(_MAPS):
                heading += "\nThe curves are for waves that meet the row head on"
        if heading:
            figure.suptitle(heading.strip(), fontweight="bold", fontsize=10)
        legend_below(figure, 3 if len(designs) == 1 else 1 if len(chosen) == 1 else 2)
    return figure
