import math

from synth.files.rig import Rig
from synth.files.schema import Design
from synth.results.parts import Outside, Room
from synth.results.stability import ClosedTank, Drift, StabilityResult
from synth.views.tables import columns, console, facts, frequency_columns, heading, number


def verdict_line(place: str, result: StabilityResult | ClosedTank) -> None:
    console().print(f"{result.verdict.upper()} {place}", style="bold green" if result.stable else "bold red")


def margin_facts(margins: Room | None) -> list[tuple[str, str]]:
    if not margins:
        return []
    up = margins.gain_up
    down = margins.gain_down
    more = margins.delay_more
    less = margins.delay_less
    gain = f"rise to {up:.4g} times" if up else "rise more than 100 times"
    gain += f", or fall to {down:.4g} times" if down else ", or fall to 0"
    delay = f"grow by {1e3 * more:.4g} ms" if more else "grow by any amount"
    delay += f", or shrink by {1e3 * less:.4g} ms" if less else ", or shrink to 0"
    return [("gain may", gain), ("delay may", delay)]


def outside_facts(rig: Rig, outside: Outside | None) -> list[tuple[str, str]]:
    if not outside:
        return []
    seiche = "not known without tank.length"
    if outside.seiche_omega:
        seiche = f"{number(outside.seiche, 3)} at its period of {2 * math.pi / outside.seiche_omega:.3g} s"
    peak = f"{number(outside.peak, 3)} at {rig.frequency_text(outside.peak_omega)}"
    octave = [("in the octave above the band", f"up to {number(outside.octave, 3)}")] if outside.octave else []
    return [*octave, ("highest outside the band", peak), ("at the first seiche", seiche)]


def loop_facts(rig: Rig, result: StabilityResult) -> list[tuple[str, str]]:
    tank = "" if result.closed_tank else ", in a tank ten depths long"
    where = {key: rig.frequency_text(getattr(result, f"{key}_omega")) for key in ("margin", "round_trip")}
    return [
        ("stability margin", f"{number(result.margin, 3)} at {where['margin']}"),
        ("round-trip gain", f"{number(result.round_trip)} at {where['round_trip']}{tank}"),
        *margin_facts(result.margins),
    ]


def _drift_facts(rig: Rig, drift: Drift) -> list[tuple[str, str]]:
    units = rig.units
    offset = f"{number(drift.offset)} {units.paddle} per {units.sensor} of sensor offset"
    rows = [("paddle offset", "grows without limit" if drift.integrates else offset if drift.offset else "none")]
    if drift.settling_time:
        rows.append(("settles in", f"{drift.settling_time:.3g} s (slowest pole, to 2%)"))
    return rows


def _root_count(result: StabilityResult | ClosedTank) -> None:
    listed = sum(2 if omega else 1 for _, omega in result.unstable_roots)
    if listed != result.root_count:
        total = result.root_count or "many"
        console().print(f"these are {listed} of {total} roots, counting conjugates", style="dim")


def show(design: Design, result: StabilityResult) -> None:
    rig = Rig.of(design)
    if scan := result.scan:
        heading("1/G - HA over complex frequencies", design)
        data = {"growth rate\n1/s": scan.growth_rate, "real": scan.real, "imag": scan.imag}
        columns(frequency_columns(rig, scan.omega) | data, most=1000)
    heading("Stability", design)
    verdict_line("in a semi-infinite flume", result)
    if len(result.unstable_roots):
        rates, omega = result.unstable_roots.T
        data = {"growth rate\n1/s": rates, "doubles in\ns": math.log(2) / rates}
        columns(frequency_columns(rig, omega) | data)
        _root_count(result)
    facts(loop_facts(rig, result) + _drift_facts(rig, result.drift))
    if (closed := result.closed_tank) and design.tank:
        verdict_line(f"in the closed tank, {design.tank.length:g} {rig.units.length} long", closed)
        modes = closed.growing_modes
        if modes.mode:
            frequencies = frequency_columns(rig, modes.omega)
            columns({"sloshing\nmode": modes.mode, **frequencies, "doubles in\ns": modes.doubling_time})
            _root_count(closed)
        if closed.margins:
            facts(margin_facts(closed.margins))
