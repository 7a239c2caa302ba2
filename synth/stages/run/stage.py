"""Define `synth.run`."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator

from synth.assess.lateral_modes import require_flume
from synth.common.arguments import public_stage
from synth.common.outputs import check_outputs
from synth.common.played import read_played
from synth.common.ports import rehearsed_rig
from synth.common.seas import TableChoices
from synth.errors import InputError, require_range
from synth.files.design_file import DesignLike, as_design
from synth.files.text import Output, Roles, Tabular
from synth.firmware import protocol
from synth.firmware.description import fingerprint
from synth.firmware.protocol import Identity, Phase
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import with_result
from synth.numerics import Numbers
from synth.stages.run.log import Log, columns_of
from synth.stages.run.programme import Programme, programme_for
from synth.stages.run.rehearsal import Rehearsal, Scene
from synth.stages.run.result import RunResult
from synth.stages.run.session import BrokenRun, Session
from synth.stages.run.still_water import StillWater
from synth.stages.run.tally import Tally, watcher
from synth.stages.run.transport import SerialPort, Transport


@contextlib.contextmanager
def _noting_ctrl_c(pressed: threading.Event) -> Iterator[None]:
    """Let the first Ctrl-C set the event, so that the stop is orderly. A second one interrupts as usual."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def note(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _require_own_firmware(identity: Identity, design: Design, programme: Programme) -> None:
    again = "run synth export --format arduino on this design, and upload the sketch"
    if identity.version != protocol.VERSION:
        raise InputError(
            f"the board speaks version {identity.version} of the protocol, not {protocol.VERSION}; {again}"
        )
    if identity.fingerprint != fingerprint(design):
        raise InputError(f"the board's firmware was made from a different design, or before this one changed; {again}")
    if programme.absorbs and identity.flags & protocol.UNSTABLE:
        raise InputError("this design fails the check of synth export, so it may only run with --open-loop")


def _follow(
    session: Session, identity: Identity, programme: Programme, tally: Tally, log: Log, still: StillWater | None
) -> None:
    """Run the board to the end, with each report logged, counted and shown."""
    watch = watcher.get()
    if watch and still:
        watch(tally.waiting())
    reports = session.run(identity, programme.absorbs, programme.table, programme.ticks, still)
    try:
        for report in reports:
            if report.phase == Phase.RUNNING:
                log.add(report)
            status = tally.add(report)
            if watch:
                watch(status)
    except BrokenRun as error:
        tally.result.problems.append(str(error))
    finally:
        reports.close()
        log.close()


@public_stage
def run(
    design: DesignLike,
    port: str,
    *,
    play: Tabular | None = None,
    duration: float | None = None,
    open_loop: bool = False,
    force: bool = False,
    still: float | None = None,
    far_reflection: float | None = None,
    positions: Numbers | None = None,
    gauges: Output | None = None,
    csv: Output | None = None,
    columns: Roles | None = None,
    decimal: str | None = None,
) -> Design:
    """Move the paddle from a board that has this design's firmware, and log the run.

    Args:
        design: The design from which the firmware was exported.
        port: The board's serial port. "sim" is a simulated rig, and "sim:FILE" one that is as that design file says.
        play: A table from `probe` or `generate`. With none, the paddle just absorbs.
        duration: In seconds, after the start-up. The default is the table and a little more, or else until Ctrl-C.
        open_loop: Leave the absorption off.
        force: Play a table even if it was made for another depth, scale or rig.
        still: Before the start, wait until the water moves by under this share of the table's waves.
        far_reflection: In a rehearsal, the share of the waves that the far end sends back; 1 by default.
        positions: In a rehearsal, the distances of gauges from the paddle.
        gauges: The file for their record, which `measure` reads.
        csv: The file for the log, which `identify` and `measure` read. An earlier one is kept under another name.
        columns: The table's headers by role, if they are not those that synth writes.
        decimal: "point" or "comma", where the table leaves that in doubt.

    Returns:
        The design, with the run's figures in `results["run"]`. A fault is among its `problems`.

    Raises:
        KeyboardInterrupt: Ctrl-C cut a run short. The paddle has come to rest, and the log so far is kept.

    Example:
        >>> synth.run(synth.example("teaching"), "sim", duration=2, csv="log.csv").results["run"]["samples"]
        200
    """
    design = as_design(design)
    port = os.fspath(port)
    true_rig = rehearsed_rig(port)
    is_simulated = true_rig is not None
    scene = Scene(far_reflection, positions or None, gauges)
    if scene != Scene() and not is_simulated:
        raise InputError(
            "--far-reflection, --positions and --gauges describe a rehearsal, with --port sim; record real gauges with "
            "your own logger"
        )
    require_range("--still", still, 1e-3, 1)
    check_outputs(None, csv, gauges, inputs=(play, true_rig))
    rig = Rig.of(design)
    rig.require_plant()
    require_flume(rig, "synth run", "export its controller for your own hardware")
    if not (rate := rig.actuator.rate):
        raise InputError("the design has no actuator.rate, so no firmware can have been made from it; set it")
    choices = TableChoices(columns, decimal)
    choices.require_table(play is not None, "--play")
    played = None if play is None else read_played(rig, play, choices, force)
    programme = programme_for(rig, rate, played, duration, open_loop)
    understood = played.understood if played else None
    result = RunResult(simulated=is_simulated, absorbing=programme.absorbs, understood=understood)
    tally = Tally(rig, rate, programme.ticks, result)
    # A run with no end would fill the disk in minutes if the simulation went at its own pace.
    rehearsal = None if true_rig is None else Rehearsal(design, true_rig, not programme.ticks, scene)
    transport: Transport = rehearsal.board if rehearsal else SerialPort(port)
    still_water = StillWater(rig, rate, still, programme.expected_rms) if still else None
    with contextlib.closing(transport):
        pressed = threading.Event()
        session = Session(transport, rate, pressed.is_set)
        identity = session.identity(port)
        _require_own_firmware(identity, design, programme)
        in_line = bool(identity.flags & protocol.IN_LINE) and programme.absorbs
        logged = columns_of(rig, bool(programme.table) or in_line, programme.has_expected or in_line)
        log = Log(csv, logged, rate)
        with _noting_ctrl_c(pressed):
            _follow(session, identity, programme, tally, log, still_water)
    result.frames_damaged += session.decoder.damaged
    result.warnings = programme.warnings + tally.warnings()
    result.waited = still_water.waited if still_water else None
    if rehearsal:
        rehearsal.write_gauges(result.duration)
        result.warnings += rehearsal.warnings
    if log.kept_as:
        result.warnings.append(f"there was a log of that name already, which is now {log.kept_as.name}")
    # Only a run with no end of its own is meant to end so. Any other must also stop the script that called it.
    if pressed.is_set() and programme.ticks:
        raise KeyboardInterrupt
    if not (pressed.is_set() or result.problems) and round(result.duration * rate) < programme.ticks:
        result.problems.append("the run was stopped early, by the board's run switch")
    return with_result(design, result, log.records)
