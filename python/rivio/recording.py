"""Recordings, as NumPy arrays."""

import warnings

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._words import words_of
from .data import Camera, Features, Imu, ImuNoise, Integers, Path, Progress, Rig, Trajectory


class Recording:
    """A folder, archive or bag, read and surveyed as `rivio run` does it.

    The keywords are that command's flags for input and settings, such as `start=5`,
    `cameras="mono"` or `set={"adapt": False}`. All stamps are on the IMU's clock.
    """

    name: str
    rig: Rig
    imu: Imu
    frame_t_ns: Integers
    adaptations: list[dict[str, str]]  # What the survey changed, as a report lists it.
    warnings: list[str]

    def __init__(self, dataset: Path, **flags: object) -> None:
        self._native = _native.Recording(words_of([dataset], flags))
        fields = self._native.describe()
        cameras = [Camera(**camera) for camera in fields["cameras"]]
        self.name = fields["name"]
        self.rig = Rig(cameras, ImuNoise(**fields["imu_noise"]))
        self.imu = Imu(**fields["imu"])
        self.frame_t_ns = fields["frame_t_ns"]
        self.adaptations = fields["adaptations"]
        self.warnings = fields["warnings"]

    def __len__(self) -> int:
        return len(self.frame_t_ns)

    def images(self, frame: int) -> list[NDArray[np.uint8] | None]:
        """A grey (height, width) image for each camera, or None where it has none to read."""
        images, problems = self._native.images(range(len(self))[frame])
        _warn_of(problems)
        return images

    def tracks(self, seed: int = 0, progress: Progress = None) -> list[Features]:
        """The tracks that `rivio run` gives to its filters."""
        frames, problems = self._native.track(seed, progress)
        _warn_of(problems)
        return [Features(**fields) for fields in frames]

    def ground_truth(self) -> Trajectory | None:
        """The poses of the IMU. Positions without orientations may be those of a marker."""
        fields = self._native.ground_truth()
        return None if fields is None else Trajectory(**fields)


def _warn_of(problems: list[str]) -> None:
    for problem in problems:
        warnings.warn(problem, stacklevel=3)
