"""The commands, as functions. A keyword is the flag of that name, with _ in place of -."""

import json
import os
import pathlib
import tempfile
from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _native
from ._words import words_of
from .data import Path, Progress, Trajectory
from .errors import InputError


def _several(paths: Path | Iterable[Path]) -> Iterable[Path]:
    return [paths] if isinstance(paths, (str, os.PathLike)) else paths


def run(
    dataset: Path | Iterable[Path], out: Path, *, progress: Progress = None, **flags: object
) -> dict[str, Any]:
    """Does `rivio run`, and returns the report.json that it writes to `out`.

    A run that fails is a row of the report, and raises nothing. After Ctrl-C the finished runs
    are kept, and `resume=True` does the rest.
    """
    report: dict[str, Any] = json.loads(
        _native.run(words_of(_several(dataset), {"out": out, **flags}), progress)
    )
    return report


def table(results: Path | Iterable[Path], **flags: object) -> str:
    """Does `rivio table`, and returns the table, also where `out` names a file for it."""
    return _native.table(words_of(_several(results), flags))


def plot(results: Path | Iterable[Path], out: Path, **flags: object) -> list[pathlib.Path]:
    """Does `rivio plot`, and returns the files that it writes to the folder `out`."""
    files = _native.plot(words_of(_several(results), {"out": out, **flags}))
    return [pathlib.Path(os.fsdecode(file)) for file in files]


def evaluate(
    reference: Path | Trajectory, estimate: Path | Trajectory, align: str = "se3", **flags: object
) -> dict[str, Any]:
    """Does `rivio eval`, on files or on trajectories in memory, and returns its JSON."""
    flags["align"] = align
    sides = {"reference": reference, "estimate": estimate}
    with tempfile.TemporaryDirectory() as folder:
        paths: list[Path] = []
        for role, side in sides.items():
            if isinstance(side, Trajectory):
                paths.append(os.path.join(folder, role))
                flags[f"{role}_format"] = _write_table(side, paths[-1])
                flags[f"{role}_unit"] = None if side.t_ns is None else "ns"
            else:
                paths.append(side)
        try:
            text = _native.evaluate(words_of(paths, flags))
        except InputError as error:
            raise type(error)(str(error).replace(folder + os.sep, "")) from None
    report: dict[str, Any] = json.loads(text.replace(folder + os.sep, ""))
    return report


def _write_table(trajectory: Trajectory, path: Path) -> str:
    """Loses no digit, and lets one reader check files and arrays alike. Returns the format."""
    if trajectory.t_ns is None:
        np.savetxt(path, trajectory.matrices()[:, :3].reshape(-1, 12))
        return "kitti"
    stamps = np.asarray(trajectory.t_ns)
    if not np.issubdtype(stamps.dtype, np.integer):
        raise InputError("Trajectory.t_ns must be of an integer type.")
    parts = {"position_m": 3, "quaternion_xyzw": 4}
    if trajectory.quaternion_xyzw is None:
        del parts["quaternion_xyzw"]
    for name, width in parts.items():
        if np.shape(getattr(trajectory, name)) != (len(stamps), width):
            raise InputError(f"Trajectory.{name} needs the shape ({len(stamps)}, {width}).")
    rows = np.hstack([getattr(trajectory, name) for name in parts])
    with open(path, "w") as table:
        for stamp, row in zip(stamps.tolist(), rows.tolist()):
            print(stamp, *row, file=table)
    return "positions" if trajectory.quaternion_xyzw is None else "tum"


def read_trajectory(path: Path, format: str | None = None, unit: str | None = None) -> Trajectory:
    """Reads a TUM, EuRoC or KITTI file, or a bag's topic as in "flight.bag:/pose"."""
    words = words_of([path], {"file_format": format, "file_unit": unit})
    return Trajectory(**_native.read_trajectory(words))


def simulate(out: Path, *, images: bool = True, progress: Progress = None, **flags: object) -> None:
    """Does `rivio simulate`. Without flags it writes the demo."""
    _native.simulate(words_of([out], flags), images, progress)
