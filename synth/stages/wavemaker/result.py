"""Define the result of `wavemaker`."""

from msgspec import Struct

from synth.model.result import Column, Problems, Result, Rows, Warnings


class Surface(Struct):
    """The surface has a row for each frequency and a value for each distance, over the travelling wave's amplitude."""

    distance: Column
    amplitude: Rows
    phase: Rows
    local: Rows


class Capacity(Struct):
    """This is the largest regular wave at each frequency, in one depth of water."""

    depth: float
    largest_height: Column
    limited_by: list[str]  # stroke, speed, acceleration, load or breaking
    still_water_load: float | None = None


class WavemakerResult(Result, kw_only=True):
    """These are the paddle's own hydrodynamics. Second-order columns are per square of the wave's amplitude."""

    omega: Column
    wavenumber: Column
    local_wavenumbers: Rows
    wavelength: Column
    phase_speed: Column
    group_speed: Column
    height_over_stroke: Column
    added_mass: Column
    damping: Column
    breaking_height: Column
    clear_distance: Column
    surface: Surface
    bound_second_harmonic: Column
    free_second_harmonic: Column
    second_harmonic_correction: Column
    correction_phase_making: Column
    correction_phase_absorbing: Column
    return_current: Column
    height: float | None = None
    stroke: Column | None = None
    load: Column | None = None
    power: Column | None = None
    stroke_limit: float | None = None
    largest_height: Column | None = None
    drive_load: Column | None = None
    capacity: Capacity | None = None  # in the design's own depth
    depths: list[Capacity] | None = None
    warnings: Warnings = []
    problems: Problems = []
