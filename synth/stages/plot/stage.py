"""Define `synth.plot`."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from synth.files.design_file import DesignLike, as_designs
from synth.files.text import Output
from synth.public import public
from synth.stages.plot.sheet import draw_sheet


@public
def plot(
    designs: DesignLike | Sequence[DesignLike],
    path: Output | None = None,
    *,
    panels: Sequence[str] = (),
    title: str | None = None,
    names: Sequence[str] | None = None,
) -> Figure:
    """Draw a design's sheet, or several designs overlaid.

    Args:
        designs: One design, or up to six.
        path: A .png, .svg or .pdf file in which to save it.
        panels: Any of rig, reflection, magnitude, phase, roots, nyquist and history, and for a basin its maps angles
            and independent. The default is those that apply.
        title: In place of the design's name.
        names: For the legend, one for each design.

    Returns:
        The matplotlib figure. A notebook shows it, and it is yours to change and save.

    Example:
        >>> len(synth.plot(synth.example("wedge"), panels=["rig"]).axes)
        1
    """
    listed = as_designs(designs)
    asked = [panels] if isinstance(panels, str) else panels
    return draw_sheet(listed, names or [design.name or "design" for design in listed], path, asked, title)
