"""Read a sea from a table that has a column of frequency, and one of density or of amplitude."""

import re

import numpy as np

from synth.errors import InputError
from synth.files.spectra.series import SpectrumSeries, WaveList
from synth.files.tables.channels import Channel, is_index
from synth.files.tables.columns import frequency_kind, frequency_unit, omega_from
from synth.files.tables.headers import bare_name, unit_text, words
from synth.files.tables.roles import ABSENT, as_option, columns_of, flaw, listed, name_of, pick
from synth.files.tables.table import Table, head_lines
from synth.files.text import printable
from synth.numerics import Array, bumps
from synth.units import unit, unit_named

ROLES = ("frequency", "density", "amplitude", "phase", "direction", "spread")
_DENSITY_WORDS = {"density", "spectral", "spectrum", "spec", "psd", "energy", "variance", "s", "sf", "e", "ef", "efth"}
_AMPLITUDE_WORDS = {"amplitude", "amplitudes", "amp", "ampl", "a"}
_OTHER_WORDS = {"direction", "dir", "spread", "spreading", "phase", "bandwidth", "df", "deg", "degrees"}
_DIRECTION_WORDS = {"direction", "directions", "dir", "angle", "theta", "heading"}
_SPREAD_WORDS = {"spread", "spreading", "spr", "dspr"}
_COMPASS = np.arange(360.0)
_PHASE_WORDS = {"phase", "phases", "phi", "φ"}
_LEGEND = re.compile(r"\W*col(?:umn)?\s*(\d{1,3})\s*[=:-]\s*(.+)", re.I)
# The square of a length, and then what it is per; all without spaces, brackets or signs of multiplication.
_DENSITY_UNIT = re.compile(r"([a-z]+?)(?:2|\1)(/hz|hz1|s|sec|s/rad|sec/rad|srad1|/rad/s|/rads1)")


def _brackets(header: str) -> list[str]:
    """Return what a header has in brackets, the last first, or else what follows its name."""
    contents = re.findall(r"[\[(]((?:[^\[\]()]|\([^()]*\))*)[\])]", header)[::-1]
    return [text for text in contents if text.lower() not in ("", "-", "a.u.", "au", "f", "ω", "w", "omega")]


def density_unit(header: str) -> tuple[float, str] | None:
    """Return the square metres in a density's unit, and whether it is per "Hz", per "rad/s", or only times "s"."""
    for text in _brackets(header) or re.split(r"[ _]", header, maxsplit=1)[1:]:
        plain = re.sub(r"[\s^*·.()⁻_-]", "", text.lower().replace("²", "2").replace("¹", "1").replace(" per ", "/"))
        match = _DENSITY_UNIT.fullmatch(plain)
        if match and (length := unit_named(match[1])) and length.dimension == "length":
            return length.size**2, "rad/s" if "rad" in match[2] else "Hz" if "hz" in match[2] else "s"
    return None


def _with_legend(table: Table) -> None:
    """Take headers from lines such as "COLUMN 1 = FREQUENCY (Hz)"."""
    for match in filter(None, map(_LEGEND.match, head_lines(table.text, table.first_line - 1))):
        if 1 <= int(match[1]) <= len(table.headers):
            table.headers[int(match[1]) - 1] = match[2].strip(' \t,;"')


def _frequency(table: Table, text: str | None) -> tuple[Channel, str]:
    """Return the column of frequency or period, and its unit."""
    channels = columns_of(table)
    if text:
        channels = [pick(table, channels, "frequency", text)]
    channels = [
        channel
        for channel in channels
        if text or not (density_unit(channel.header) or words(channel.header) & _OTHER_WORDS)
    ]
    kinds = [(channel, frequency_kind(channel.header, table.name)) for channel in channels]
    if first := next(((candidate, kind) for candidate, kind in kinds if kind), None):
        return first
    steps = [
        (channel, np.diff(table.values[:, channel.index]))
        for channel, kind in sorted(kinds, key=lambda pair: pair[1] is None)
    ]
    likely = next((column for column, step in steps if text or (step > 0).all() or (step < 0).all()), None)
    if likely is None:
        raise InputError(
            f"{table.name} has no column of rising or falling frequencies, so it is no spectrum that synth knows"
        )
    raise InputError(
        f'{table.name} gives no unit for its frequencies; head that column "f (Hz)", "omega (rad/s)" or '
        f'"period (s)", or name it, as in {as_option({"frequency": f"{name_of(likely)} (Hz)"})}'
    )


def _role_of(header: str) -> str | None:
    named = words(bare_name(header))
    if density_unit(header):
        return "density"
    if named & _AMPLITUDE_WORDS and not re.fullmatch(r"a[12]", bare_name(header), re.I):  # not a Fourier coefficient
        return "amplitude"
    return "density" if named & _DENSITY_WORDS and not named & _OTHER_WORDS else None


def _ordinate(table: Table, frequency: Channel, roles: dict[str, str]) -> tuple[Channel, str]:
    """Return the column of the spectrum itself, and whether it holds a density or an amplitude."""
    others = [channel for channel in columns_of(table) if channel.index != frequency.index]
    if given := [role for role in ("density", "amplitude") if role in roles]:
        if len(given) > 1:
            raise InputError("--columns gives both density and amplitude; keep one")
        return pick(table, others, given[0], roles[given[0]]), given[0]
    others = [other for other in others if not is_index(other.header)]
    stated = [other for other in others if _role_of(other.header) == "density"]
    stated = stated or [other for other in others if _role_of(other.header)]
    if len(candidates := stated or [other for other in others if not words(other.header) & _OTHER_WORDS]) == 1:
        return candidates[0], _role_of(candidates[0].header) or "density"
    lively = [
        candidate
        for candidate in candidates
        if flaw(candidate) != "constant" and not words(candidate.header) & _OTHER_WORDS
    ]
    advice = f"choose one, as in {as_option({'density': name_of(lively[0])})}" if lively else "add one"
    raise InputError(
        f"{table.name} has {len(candidates)} columns that could be the density: {listed(candidates)}; {advice}"
    )


def _factor(column: Channel, role: str, frequency_is_angular: bool) -> float | None:
    """Return the factor that takes an amplitude to metres, or a density to m² s/rad; None if it has no unit."""
    if role == "density" and (per_unit := density_unit(column.header)):
        # A density in m² s is per Hz beside a column in Hz, and per rad/s beside one in rad/s.
        is_per_radian = per_unit[1] == "rad/s" or (per_unit[1] == "s" and frequency_is_angular)
        return per_unit[0] / (1 if is_per_radian else 2 * np.pi)
    length = unit_named(unit_text(column.header) or "")
    if role == "amplitude" and length and length.dimension == "length":
        return length.size
    if not (stated := _brackets(column.header)):
        return None
    is_length = length and length.dimension == "length"
    amplitudes = f"if these are amplitudes, give {as_option({'amplitude': name_of(column)})}"
    usual = "use a unit like m2/Hz or m2 s/rad, or none" if role == "density" else "use a unit of length, or none"
    raise InputError(
        f'{column.table.name} gives its {role} in "{printable(stated[0])}"; {amplitudes if is_length else usual}'
    )


def _headed(table: Table, said: set[str]) -> Channel | None:
    return next((channel for channel in columns_of(table) if words(bare_name(channel.header)) & said), None)


def _phases(table: Table, text: str | None) -> tuple[Array | None, str]:
    """Return the phases in radians if the table has them, and words on where they came from."""
    channel = pick(table, columns_of(table), "phase", text) if text not in (None, ABSENT) else None
    if text == ABSENT or not (channel := channel or _headed(table, _PHASE_WORDS)):
        return None, ""
    phases = table.column(channel.index)
    stated = unit_named(unit_text(channel.header) or "")
    if not (stated and stated.dimension == "angle"):
        raise InputError(
            f"{table.name} gives no unit for {channel.label}; say rad or deg, as in "
            f"{as_option({'phase': f'{name_of(channel)} (rad)'})}, or give phase={ABSENT} for random ones"
        )
    return phases * stated.size, f", and φ of a·cos(ωt + φ) from {channel.label}"


def _listed(table: Table, omega: Array, amplitudes: Array, phase_text: str | None) -> tuple[WaveList, str]:
    """Return the waves, with those of one frequency from several directions as one of the same energy."""
    known, first, group = np.unique(omega, return_index=True, return_inverse=True)
    if len(known) < len(omega):
        return WaveList(known, np.sqrt(np.bincount(group, amplitudes**2)), None), ", the energy summed over direction"
    phases, understood = _phases(table, phase_text)
    return WaveList(known, amplitudes[first], None if phases is None else phases[first]), understood


def _angle_column(table: Table, role: str, said: set[str], roles: dict[str, str]) -> Channel | None:
    if role in roles:
        return None if roles[role] == ABSENT else pick(table, columns_of(table), role, roles[role])
    # "Directional spread" is no direction.
    others = _SPREAD_WORDS - said
    named = ((channel, words(bare_name(channel.header))) for channel in columns_of(table))
    return next((channel for channel, own in named if own & said and not own & others), None)


def _degrees(channel: Channel, role: str) -> Array:
    """Return a column of angles. One with no unit is in degrees if it has values that radians could not be."""
    table = channel.table
    values = table.column(channel.index)
    stated = unit_named(unit_text(channel.header) or "")
    if stated and stated.dimension == "angle":
        return np.degrees(values * stated.size)
    if 0 < np.abs(values).max() < 7:  # a whole turn in radians, however it was rounded
        example = as_option({role: f"{name_of(channel)} (deg)"})
        raise InputError(f"{table.name} gives no unit for {channel.label}; say deg or rad, as in {example}")
    return values


def from_columns(table: Table, roles: dict[str, str], with_directions: bool = False) -> SpectrumSeries:
    """Return the table's spectrum, or its list of waves."""
    _with_legend(table)
    if len(table.numeric) < 2 or len(table.values) < 2:
        raise InputError(f"{table.name} is too small for a spectrum; give rows of frequency and spectral density")
    frequency, kind = _frequency(table, roles.get("frequency"))
    column, role = _ordinate(table, frequency, roles)
    omega = omega_from(table, frequency.index, kind)
    values = table.column(column.index)
    if values.min() < 0 or not values.max():
        raise table.fault(int(values.argmin()), column.index, "but a spectrum must be 0 or more, and not 0 throughout")
    direction = _angle_column(table, "direction", _DIRECTION_WORDS, roles)
    rows = np.column_stack([omega, table.column(direction.index)]) if direction and role == "amplitude" else omega
    # Twice is a step in the density, but more often is a table of several times or directions.
    if np.unique(rows, return_counts=True, axis=0)[1].max() > (2 if role == "density" else 1) or not np.ptp(omega):
        raise InputError(
            f"{table.name} repeats its frequencies, as a table of several times or directions does; "
            "keep one row for each frequency"
        )
    factor = _factor(column, role, frequency_unit(kind) == unit("rad/s"))
    values = (factor or 1.0) * values
    understood = f"{table.summary}: frequency from {frequency.label}, {role} from {column.label}"
    order = np.argsort(omega, kind="stable")
    angles = _degrees(direction, "direction")[order] if direction and with_directions else None
    by_direction = None
    if role == "amplitude":
        waves, more = _listed(table, omega, values, roles.get("phase"))
        density = waves.amplitudes**2 / 2 / np.gradient(waves.omega)
        ascending = omega[order]
        omega = waves.omega
        if angles is not None:
            phases, more = _phases(table, roles.get("phase"))
            waves = WaveList(ascending, values[order], None if phases is None else phases[order], angles)
        understood += more
    elif roles.get("phase", ABSENT) != ABSENT:
        raise InputError("a density has no phases; name a column of amplitude in --columns, or leave phase out")
    else:
        omega, density, waves = omega[order], values[order], None
        if angles is not None:
            spread = _angle_column(table, "spread", _SPREAD_WORDS, roles)
            spreads = _degrees(spread, "spread")[order] if spread else 0 * angles
            by_direction = (density[:, None] * bumps(angles, _COMPASS, np.maximum(spreads, 0.5)).T)[None]
            understood += f", spread from {spread.label}" if spread else ""
    understood += f", direction from {direction.label}" if direction and with_directions else ""
    return SpectrumSeries(
        name=table.name,
        omega=omega,
        densities=density[None],
        has_unit=factor is not None,
        understood=understood,
        warnings=table.warnings,
        waves=waves,
        has_directions=direction is not None,
        compass=None if by_direction is None else _COMPASS,
        by_direction=by_direction,
    )
