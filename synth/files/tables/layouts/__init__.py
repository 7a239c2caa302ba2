"""Read the layouts of particular programs. Each reader returns None for a file that is not its own."""

from collections.abc import Callable

from synth.files.tables.layouts.loggers import labview, toa5
from synth.files.tables.layouts.solvers import dualsphysics, openfoam, reef3d, waves2foam
from synth.files.tables.layouts.spice import ltspice, ngspice, spice_raw
from synth.files.tables.layouts.touchstone import touchstone
from synth.files.tables.table import Table

LAYOUTS: dict[str, Callable[[str, bytes, str | None], Table | None]] = {
    "LabVIEW": labview,
    "Campbell TOA5": toa5,
    "OpenFOAM": openfoam,
    "waves2Foam": waves2foam,
    "DualSPHysics": dualsphysics,
    "REEF3D": reef3d,
    "Touchstone": touchstone,
    "LTspice": ltspice,
    "ngspice": ngspice,
    "SPICE raw file": spice_raw,
}
