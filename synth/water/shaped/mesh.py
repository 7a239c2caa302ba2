"""Fill a polygon with triangles, whose size is given at each place."""

import numpy as np

from synth.errors import InputError
from synth.numerics import Array, Function, in_chunks
from synth.water.outline import distances_to_edges, is_inside

MESHING = "meshing the shaped end"


def _along(start: Array, end: Array, size: Function) -> Array:
    """Return points from the start up to the end, a size apart."""
    share = (1 + np.tanh(np.linspace(-7, 7, 1500))) / 2  # crowded at the ends, where the size may be tiny
    share[[0, -1]] = 0, 1
    density = np.linalg.norm(end - start) / size(start + np.outer(share, end - start))
    count = np.append(0, np.cumsum(np.diff(share) * (density[1:] + density[:-1]) / 2))
    steps = np.linspace(0, count[-1], int(np.ceil(count[-1] - 1e-6)), endpoint=False)
    return start + np.outer(np.interp(steps, count, share), end - start)


def _within(polygon: Array, size: Function) -> Array:
    """Return the centres of squares, each halved until it is small enough for its place."""
    low = polygon.min(axis=0)
    high = polygon.max(axis=0)
    width = high[1] - low[1]
    kept = []
    centres = low + width * (0.5 + np.outer(np.arange(np.ceil((high[0] - low[0]) / width)), [1, 0]))
    while len(centres):
        coarse = width > 1.25 * size(centres)
        kept.append(centres[~coarse])
        centres = (centres[coarse, None] + width / 4 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])).reshape(-1, 2)
        width /= 2

    def is_clear(points: Array) -> Array:
        clearance = distances_to_edges(points, polygon, np.roll(polygon, -1, axis=0)).min(axis=1)
        # A point within about half an element of the boundary would make a sliver.
        return is_inside(points, polygon) & (clearance > 0.45 * size(points))

    points = np.concatenate(kept)
    return points[in_chunks(is_clear, points, 2000, MESHING)]


def triangulate(polygon: Array, size: Function) -> tuple[Array, Array]:
    """Return the points, (points, 2), and the triangles' corners, (triangles, 3).

    A piece of the boundary that Delaunay's rule leaves out is halved.
    """
    from scipy.spatial import Delaunay

    boundary = np.concatenate([_along(*edge, size) for edge in zip(polygon, np.roll(polygon, -1, axis=0))])
    # A frame keeps the boundary off the hull, where points in line would make triangles with no area.
    frame = polygon.mean(axis=0) + np.ptp(polygon, axis=0).max() * np.array([[2, 1], [2, -1], [-2, 1], [-2, -1]])
    others = np.vstack([_within(polygon, size), frame])
    for _ in range(12):
        points = np.vstack([boundary, others])
        count = len(boundary)
        triangles = Delaunay(points).simplices.astype(np.int64)
        edges = np.concatenate([triangles * len(points) + np.roll(triangles, turn, axis=1) for turn in (1, 2)])
        missing = np.flatnonzero(~np.isin(np.arange(count) * len(points) + (np.arange(count) + 1) % count, edges))
        if not len(missing):
            inside = in_chunks(
                lambda centres: is_inside(centres, polygon), points[triangles].mean(axis=1), 2000, MESHING
            )
            used, renumbered = np.unique(triangles[inside], return_inverse=True)
            return points[used], renumbered.reshape(-1, 3)
        boundary = np.insert(boundary, missing + 1, (boundary[missing] + boundary[(missing + 1) % count]) / 2, axis=0)
    x, z = boundary[missing[0]]
    raise InputError(
        f"the rig's outline has a sliver of water too thin to compute, {x:.3g} from the end wall at a depth of "
        f"{-z:.3g}; widen or close it"
    )
