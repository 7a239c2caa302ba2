"""Design the feedback filter of an active water-wave absorber.

The names in `__all__` are the public API. Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from synth.errors import InputError
    from synth.files.design_file import change, example, load, save
    from synth.files.schema import Design
    from synth.plots.plot import plot
    from synth.stages.design import design
    from synth.stages.export import export
    from synth.stages.fit import fit
    from synth.stages.ideal import ideal
    from synth.stages.measure import measure
    from synth.stages.optimize import optimize
    from synth.stages.reflection import reflection
    from synth.stages.simulate import simulate
    from synth.stages.stability import stability
    from synth.stages.to_scipy import to_scipy
    from synth.stages.wavemaker import wavemaker

__all__ = [
    "Design",
    "InputError",
    "change",
    "design",
    "example",
    "export",
    "fit",
    "ideal",
    "load",
    "measure",
    "optimize",
    "plot",
    "reflection",
    "save",
    "simulate",
    "stability",
    "to_scipy",
    "wavemaker",
]

_HOMES = {"Design": "files.schema", "InputError": "errors", "plot": "plots.plot"} | dict.fromkeys(
    ("change", "example", "load", "save"), "files.design_file"
)


def __getattr__(name: str) -> Any:
    """Import on first use, so that a command loads only what it needs."""
    if name not in __all__:
        raise AttributeError(f"module 'synth' has no attribute {name!r}")
    return getattr(import_module(f"synth.{_HOMES.get(name, f'stages.{name}')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
