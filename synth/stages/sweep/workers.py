"""Run cases in this process, in a pool of processes, or on a Dask cluster."""

import logging
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any

from synth.errors import Caution, InputError
from synth.parallel import start_pool, stop_pool
from synth.stages.sweep.case import Case, Job, Outcome, run_case

Done = tuple[Case, Outcome | BaseException]
_IDLE = 3.0  # seconds
_QUEUED_PER_WORKER = 4  # enough to keep them busy, and memory flat


def _as_they_finish(
    executor: Executor,
    job: Job,
    cases: Iterator[Case],
    pending: dict[Future[Any], Case],
    most: int,
    when_idle: Callable[[], None] = lambda: None,
) -> Iterator[Done]:
    while True:
        for case in islice(cases, most - len(pending)):
            try:
                pending[executor.submit(run_case, job, case)] = case
            except BrokenProcessPool:
                pending[Future()] = case
                raise
        if not pending:
            return
        if not (done := wait(pending, timeout=_IDLE, return_when=FIRST_COMPLETED).done):
            when_idle()
        for future in done:
            if isinstance(error := future.exception(), BrokenProcessPool):
                raise error
            yield pending.pop(future), error or future.result()


def _in_pool(job: Job, cases: Iterator[Case], jobs: int, pending: dict[Future[Any], Case]) -> Iterator[Done]:
    pool = start_pool(jobs)
    try:
        yield from _as_they_finish(pool, job, cases, pending, _QUEUED_PER_WORKER * jobs)
    finally:
        stop_pool(pool, at_once=bool(pending))


def run_locally(job: Job, cases: Iterable[Case], jobs: int) -> Generator[Done, None, None]:
    """Yield each case with its outcome as it finishes, from so many processes on this machine."""
    remaining = iter(cases)
    if jobs == 1:
        for case in remaining:
            try:
                yield case, run_case(job, case)
            except Exception as error:
                yield case, error
        return
    while True:
        pending: dict[Future[Any], Case] = {}
        try:
            yield from _in_pool(job, remaining, jobs, pending)
            return
        except BrokenProcessPool:
            # A worker died. Each case that was under way gets a process to itself, so only a guilty one fails.
            for case in pending.values():
                try:
                    yield from _in_pool(job, iter([case]), 1, {})
                except BrokenProcessPool as error:
                    yield case, error


def connect(address: str) -> Any:
    """Return a Dask client for the scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; install the extra "cluster": pip install ".[cluster]"') from None
    logging.disable(logging.CRITICAL)  # Dask and the libraries under it log a lost scheduler as tracebacks
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def run_on_cluster(job: Job, cases: Iterable[Case], client: Any) -> Generator[Done, None, None]:
    """Yield each case with its outcome as it finishes. The scheduler itself moves the cases of a worker that dies."""

    def check_cluster() -> None:
        if client.status != "running":
            raise CancelledError
        if not client.nthreads():
            warnings.warn("the Dask scheduler has no workers; waiting for one (Ctrl-C stops)", Caution, stacklevel=1)

    try:
        check_cluster()
        most = _QUEUED_PER_WORKER * max(2, sum(client.nthreads().values()))
        for done in _as_they_finish(
            executor=client.get_executor(pure=False),
            job=job,
            cases=iter(cases),
            pending={},
            most=most,
            when_idle=check_cluster,
        ):
            if isinstance(done[1], CancelledError):
                raise done[1]
            yield done
    except Exception:  # a lost scheduler shows as any of several errors, by what the client was doing
        raise InputError("lost the Dask scheduler; run the same command again to resume") from None
