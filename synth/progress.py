"""Long loops say how far they have come. Nothing is printed unless a caller listens."""

from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


def tracked(items: Sequence[T], task: str) -> Iterator[T]:
    """Yield the items, and report the share done before each, and 1 at the end. Inner loops stay silent."""
    report = listener.get()
    if report is None:
        yield from items
        return
    listener.set(None)
    try:
        for number, item in enumerate(items):
            report(task, number / len(items))
            yield item
    finally:
        listener.set(report)
        report(task, 1.0)
