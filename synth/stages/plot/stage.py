"""Define `synth.plot`."""

import os
from collections.abc import Sequence

from synth.model.schema import Design
from synth.stages.plot.sheet import draw_sheet


def plot(
    designs: Design | Sequence[Design],
    path: str | os.PathLike[str],
    *,
    panels: Sequence[str] = (),
    title: str | None = None,
    names: Sequence[str] | None = None,
) -> None:
    """Draw a design's sheet, or several designs overlaid.

    Args:
        designs: One design, or up to six.
        path: A .png, .svg or .pdf file.
        panels: Any of rig, reflection, magnitude, phase, roots, nyquist and history. The default is all that apply.
        title: In place of the design's name.
        names: For the legend, one for each design.

    Returns:
        None.

    Example:
        >>> synth.plot(synth.example("wedge"), "rig.svg", panels=["rig"])
    """
    listed = [designs] if isinstance(designs, Design) else list(designs)
    draw_sheet(listed, names or [design.name or "design" for design in listed], path, panels, title)
