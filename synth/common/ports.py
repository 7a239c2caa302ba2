"""Tell a rehearsal's port from a real one."""

SIMULATED = "sim"


def rehearsed_rig(port: str) -> str | None:
    """Return the design file of a rehearsal's rig, which is empty for the design's own; or None for a real port."""
    kind, _, file = port.partition(":")
    return file if kind.lower() == SIMULATED else None
