"""Run cases in this process, in a pool of processes, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any

from synth.errors import Caution, InputError
from synth.stages.sweep.case import Case, Job, Outcome, run_case

Done = tuple[Case, Outcome | BaseException]
_IDLE = 3.0  # seconds
_QUEUED_PER_WORKER = 4  # enough to keep them busy, and memory flat


def usable(jobs: int | None, cases: int) -> int:
    """Return how many processes to start: one for each core unless told. Windows cannot wait on more than 61."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(jobs or cores, cases, 61 if sys.platform == "win32" else cases)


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


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and go when it does, however it goes."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()


def _in_pool(job: Job, cases: Iterator[Case], jobs: int, pending: dict[Future[Any], Case]) -> Iterator[Done]:
    # Workers inherit the command's environment, which holds BLAS to one thread.
    method = "fork" if sys.platform == "linux" else "spawn"
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context(method), initializer=_start_worker)
    try:
        yield from _as_they_finish(pool, job, cases, pending, _QUEUED_PER_WORKER * jobs)
    finally:
        for worker in multiprocessing.active_children() if pending else ():
            worker.kill()
        pool.shutdown(cancel_futures=True)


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
