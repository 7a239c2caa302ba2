"""Give the few functions of numbers that the law needs, since it may call no library."""


def _size(x: float) -> float:
    """Return the absolute value."""
    size = x
    if x < 0.0:
        size = -x
    return size


def _is_number(x: float, largest: float) -> float:
    """Return 1 for an ordinary number, and 0 for a NaN or a huge one."""
    ordinary = 0.0
    # Equality is the one comparison that a NaN fails without raising a floating-point exception.
    if x == x:
        if _size(x) < largest:
            ordinary = 1.0
    return ordinary


def _larger(x: float, y: float) -> float:
    """Return the larger of two numbers."""
    larger = x
    if y > x:
        larger = y
    return larger


def _between(x: float, least: float, most: float) -> float:
    """Return x, clamped between two bounds."""
    kept = x
    if kept > most:
        kept = most
    if kept < least:
        kept = least
    return kept


def _fade(share: float) -> float:
    """Return a smooth step, which rises from 0 to 1 as the share does."""
    return share * share * (3.0 - 2.0 * share)


def _taper(share: float) -> float:
    """Return a smooth window, which rises from 0 to 1 and falls to 0 again as the share goes from 0 to 1."""
    return _fade(1.0 - _size(2.0 * share - 1.0))


def _approach(pace: float, distance: float, turn: float) -> float:
    """Return the pace, or less if it could not otherwise brake to rest within the distance."""
    safe = pace
    if safe > distance:
        safe = distance
    half = 0.5 * turn
    root = safe + half
    if safe > half and root * root > 2.0 * turn * distance:
        square = 2.0 * turn * distance
        # Newton's square root comes from above, so the square over it errs on the safe side.
        for _ in range(3):
            root = 0.5 * (root + square / root)
        safe = _between(square / root - half, half, safe)
    return safe
