"""Design the feedback filter of an active water-wave absorber.

The names in `__all__` are the public API. Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from synth.catalog import COMMANDS as _COMMANDS
from synth.version import __version__ as __version__

if TYPE_CHECKING:  # for editors and type checkers only
    from synth.errors import InputError as InputError
    from synth.files.design_file import change as change
    from synth.files.design_file import example as example
    from synth.files.design_file import load as load
    from synth.files.design_file import save as save
    from synth.files.schema import Design as Design
    from synth.stages.design import design as design
    from synth.stages.export import export as export
    from synth.stages.fit import fit as fit
    from synth.stages.generate import generate as generate
    from synth.stages.ideal import ideal as ideal
    from synth.stages.identify import identify as identify
    from synth.stages.measure import measure as measure
    from synth.stages.optimize import optimize as optimize
    from synth.stages.plot import plot as plot
    from synth.stages.probe import probe as probe
    from synth.stages.reflection import reflection as reflection
    from synth.stages.simulate import simulate as simulate
    from synth.stages.stability import stability as stability
    from synth.stages.to_scipy import to_scipy as to_scipy
    from synth.stages.wavemaker import wavemaker as wavemaker

_HOMES = {
    "Design": "files.schema",
    "InputError": "errors",
    "to_scipy": "stages.to_scipy",
    **dict.fromkeys(("change", "example", "load", "save"), "files.design_file"),
    **{name: f"stages.{name}" for name, command in _COMMANDS.items() if command.is_stage},
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that a command loads only what it needs."""
    if name not in __all__:
        raise AttributeError(f"module 'synth' has no attribute {name!r}")
    return getattr(import_module(f"synth.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
