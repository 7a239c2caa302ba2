"""Run what a sweep's folder lacks."""

from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from itertools import islice

from synth.catalog import COMMANDS
from synth.errors import InputError
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.parallel import process_count, shares_cores
from synth.stages.sweep import workers
from synth.stages.sweep.case import Case, Job, Row, run_case
from synth.stages.sweep.folder import Folder, Tally
from synth.stages.sweep.grid import Grid, Values, as_text

_SET_BY_HAND = ("tank.", "paddle.", "sensor.", "water.")


def check_job(job: Job, grid: Grid) -> None:
    """Refuse at once what no case could get past: a fault in the design itself, or a filter that never comes."""

    def loaded(values: Values) -> Design | str:
        try:
            return job.design(grid.changes(values))
        except InputError as error:
            return str(error)

    base = loaded({})
    if isinstance(base, str) and all(loaded(values) == base for values in islice(grid, 1000)):
        raise InputError(base)
    stages = [COMMANDS[stage] for stage in job.stages if stage != "run"]  # it can play with no filter
    first = next((stage for stage in stages if stage.needs_filter or stage.makes_filter), None)
    needs_filter = first and first.needs_filter and not any(key.startswith("filter") for key in grid.keys)
    if needs_filter and isinstance(base, Design) and not any("measured" in options for _, options in job.chain):
        Rig.of(base).require_filter()


class Sweep:
    """A sweep holds its folder and its workers for the length of a `with` block."""

    def __init__(self, job: Job, grid: Grid, output: str, jobs: int | None, scheduler: str | None) -> None:
        if job.moves_paddle and (scheduler or (jobs or 1) > 1):
            raise InputError("on a real port the cases run one at a time; leave --jobs and --scheduler out")
        self.job = job
        self.stopped: str | None = None  # why the cases that are left must wait for the user
        self.jobs = process_count(jobs, grid.count)
        shares_cores.set(jobs != 1)  # one process was asked for; the workers of a pool never start more
        self.client = workers.connect(scheduler) if scheduler else None
        self.folder = Folder(output, job, grid)
        self.reused = 0
        self._crashed: dict[str, Row] = {}  # these get no receipt, so that the next run tries them again

    def __enter__(self) -> "Sweep":
        return self

    def __exit__(self, *_: object) -> None:
        self.folder.release()
        if self.client:
            with suppress(Exception):  # the scheduler may be gone
                self.client.close(timeout=2)

    def _at_the_flume(self, cases: Iterator[Case]) -> Generator[workers.Done, None, None]:
        """Yield each case with its outcome, until a fault or until the rig must be changed by hand."""
        as_set = None
        for case in cases:
            by_hand = {key: value for key, value in case.changes.items() if key.startswith(_SET_BY_HAND)}
            if as_set not in (None, by_hand):
                needs = ", ".join(f"{key} = {as_text(value)}" for key, value in by_hand.items()) or "the design's rig"
                self.stopped = (
                    f"the next case needs {needs}; set the rig so, upload the firmware for it, and run the same "
                    "command again"
                )
                return
            as_set = by_hand
            outcome = run_case(self.job, case, kept_in=self.folder.path)
            yield case, outcome
            if outcome.is_fault:
                self._crashed[case.name] = outcome.row
                self.stopped = f"{outcome.row.message}. No later case was run; the same command goes on from this one"
                return

    def run(self, advance: Callable[[], None]) -> Tally:
        """Run the missing cases, and return the count of all.

        The summary is written even if it is cut short.
        """

        def missing() -> Iterator[Case]:
            for values in self.folder.grid:
                if self.folder.finished(values):
                    self.reused += 1
                    advance()
                else:
                    yield self.folder.case(values)

        if self.job.moves_paddle:
            done = self._at_the_flume(missing())
        elif self.client:
            done = workers.run_on_cluster(self.job, missing(), self.client)
        else:
            done = workers.run_locally(self.job, missing(), self.jobs)
        try:
            for case, outcome in done:
                if isinstance(outcome, BaseException):
                    message = f"the case could not be run ({type(outcome).__name__}: {outcome})"
                    self._crashed[case.name] = Row(status="error", message=message)
                else:
                    self.folder.store(case, outcome)
                advance()
        finally:
            done.close()
            tally = self.folder.write_summary(self._crashed)
        return tally

    def rows(self) -> Iterator[tuple[Values, Row]]:
        return ((values, row) for values, row, _ in self.folder.rows(self._crashed))
