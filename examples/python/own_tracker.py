"""Feeds a filter with the tracks of a small Lucas-Kanade tracker. Put your own in its place.

usage: own_tracker.py DATASET
"""

import sys

import numpy as np

import rivio
from rivio.data import Floats

CELL_PX = 40  # At most one corner is sought in each cell of a grid.
PATCH = np.mgrid[-5:6, -5:6].reshape(2, -1).T


def shrunk(image: Floats, factor: int) -> Floats:
    """The means of its blocks."""
    rows, columns = image.shape[0] // factor, image.shape[1] // factor
    blocks = image[: rows * factor, : columns * factor].reshape(rows, factor, columns, factor)
    return np.asarray(blocks.mean(axis=(1, 3)))


def patches(image: Floats, centres: Floats) -> Floats:
    """The grey levels around each centre, interpolated."""
    at = np.clip(centres[:, np.newaxis] + PATCH, 0, np.array(image.shape[::-1]) - 1.001)
    (x, y), (a, b) = at.astype(int).T, (at % 1).T
    upper, lower = ((1 - a) * image[row, x] + a * image[row, x + 1] for row in (y, y + 1))
    return np.asarray((1 - b) * upper + b * lower).T


def follow(old: list[Floats], new: list[Floats], pixels: Floats) -> Floats:
    """Where the pixels went, from the coarsest level of two pyramids to the finest."""
    flow = np.zeros_like(pixels)
    for level in reversed(range(len(old))):
        at = (pixels + 0.5) / 2**level - 0.5
        template = patches(old[level], at)
        slopes = [patches(old[level], at + d) - patches(old[level], at - d) for d in np.eye(2) / 2]
        solve = np.linalg.pinv(np.stack(slopes, axis=-1))
        flow *= 2
        for _ in range(6):
            flow += np.einsum("nij,nj->ni", solve, template - patches(new[level], at + flow))
    return pixels + flow


def new_corners(image: Floats, pixels: Floats) -> Floats:
    """The best corner of each cell that holds no track."""
    dy, dx = np.gradient(image)
    xx, xy, yy = (shrunk(product, 4) for product in (dx * dx, dx * dy, dy * dy))
    strength = xx + yy - np.hypot(xx - yy, 2 * xy)
    taken = {tuple(cell) for cell in (pixels // CELL_PX).astype(int)}
    size, corners = CELL_PX // 4, []
    for row, column in np.ndindex(image.shape[0] // CELL_PX, image.shape[1] // CELL_PX):
        cell = strength[row * size:, column * size:][:size, :size]
        if (column, row) not in taken and cell.max() > 30:
            y, x = divmod(int(cell.argmax()), size)
            corners.append((column * CELL_PX + 4 * x + 1.5, row * CELL_PX + 4 * y + 1.5))
    return np.reshape(corners, (-1, 2))


recording = rivio.Recording(sys.argv[1], cameras="mono")
estimator = rivio.Filter(recording.rig, recording.imu, "ri-msckf")
ids, pixels, next_id = np.empty(0, np.int64), np.empty((0, 2)), 0
previous: list[Floats] = []
for index, t_ns in enumerate(recording.frame_t_ns):
    image = recording.images(index)[0]
    if image is None:
        continue
    pyramid = [shrunk(image.astype(float), 2**level) for level in range(4)]
    if len(ids) > 0:
        moved = follow(previous, pyramid, pixels)
        comes_back = np.linalg.norm(follow(pyramid, previous, moved) - pixels, axis=1) < 0.3
        inside = np.all((moved > 6) & (moved < np.array(image.shape[::-1]) - 7), axis=1)
        ids, pixels = ids[comes_back & inside], moved[comes_back & inside]
    if len(ids) < 100:
        corners = new_corners(pyramid[0], pixels)
        ids, pixels = np.r_[ids, next_id + np.arange(len(corners))], np.r_[pixels, corners]
        next_id += len(corners)
    previous = pyramid
    estimator.add_frame(rivio.Features(t_ns, ids, pixels))

estimate = estimator.finish()
print(f"{len(estimate)} poses from {next_id} tracks", *estimate.warnings, sep="\n")
if (truth := recording.ground_truth()) is not None:
    score = rivio.evaluate(truth, estimate, association="interpolate")
    print(f"Position APE: {score['ape']['translation_m']['rmse']:.3f} m")
