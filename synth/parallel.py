"""Share independent work among the machine's cores. No result depends on how many there are."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from synth.errors import InputError
from synth.progress import listener, tracked

if TYPE_CHECKING:
    from concurrent.futures import ProcessPoolExecutor

T = TypeVar("T")
R = TypeVar("R")

_MAX_ON_WINDOWS = 61  # it cannot wait on more processes
# False where the caller keeps the cores busy itself, as a sweep does.
shares_cores: ContextVar[bool] = ContextVar("shares_cores", default=True)


def process_count(wanted: int | None, tasks: int) -> int:
    """Return how many processes to start: as many as are wanted, or as SYNTH_CORES says, or one for each core."""
    stated = os.environ.get("SYNTH_CORES", "").strip()
    if stated and not (stated.isdecimal() and int(stated)):
        raise InputError(f'SYNTH_CORES is "{stated}"; set it to a whole number from 1, or unset it to use every core')
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(wanted or int(stated or cores), tasks, _MAX_ON_WINDOWS if sys.platform == "win32" else tasks)


def _start_worker() -> None:
    """Leave Ctrl-C and the reports of progress to the parent, and go when it does, however it goes."""
    import multiprocessing

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    listener.set(None)
    # Once glibc has freed a block this large, it keeps smaller ones, and does not ask the system for each anew.
    np.empty(30 << 20, np.uint8)
    threading.Thread(target=follow_parent, daemon=True).start()


def start_pool(processes: int) -> "ProcessPoolExecutor":
    """Return a pool of workers. They inherit the command's environment, which holds BLAS to one thread."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    method = "fork" if sys.platform == "linux" else "spawn"
    return ProcessPoolExecutor(processes, multiprocessing.get_context(method), initializer=_start_worker)


def stop_pool(pool: "ProcessPoolExecutor", at_once: bool) -> None:
    """Shut a pool down, and with `at_once` do not wait for the work in hand."""
    # Before Python 3.14 a pool has no public way to kill its own workers and no others.
    for worker in list(pool._processes.values()) if at_once else ():
        worker.kill()
    pool.shutdown(cancel_futures=True)


def _may_start_workers() -> bool:
    import multiprocessing

    if not shares_cores.get() or multiprocessing.parent_process():
        return False
    if sys.platform == "linux":  # a fork would copy the locks that other threads hold
        return threading.active_count() == 1
    # Elsewhere a worker imports the main script, and only our own command is sure not to run again.
    return "synth.terminal.main" in sys.modules


def _with_error_state(state: Any, function: Callable[[T], R], item: T) -> R:
    with np.errstate(**state):
        return function(item)


def mapped(function: Callable[[T], R], items: Sequence[T], task: str) -> list[R]:
    """Return the function's result for each item, in order. The function and the items must survive pickling."""
    processes = process_count(None, len(items)) if len(items) > 1 and _may_start_workers() else 1
    if processes == 1:
        return [function(item) for item in (tracked(items, task) if len(items) > 1 else items)]
    from concurrent.futures.process import BrokenProcessPool

    try:
        pool = start_pool(processes)
    except (OSError, NotImplementedError):  # some containers have no semaphores
        return [function(item) for item in tracked(items, task)]
    results: list[R] = []
    try:
        futures = [pool.submit(_with_error_state, np.geterr(), function, item) for item in items]
        for future in tracked(futures, task):
            results.append(future.result())
    except BrokenProcessPool:  # a worker was killed, most likely for the memory that they took together
        pass
    finally:
        stop_pool(pool, at_once=len(results) < len(items))
    return results + [function(item) for item in items[len(results) :]]
