"""A filter for tracks that are made in Python."""

from . import _native
from ._words import words_of
from .data import Features, Imu, Rig, Trajectory
from .errors import FilterError


class Filter:
    """One run of a filter, which starts and recovers as it does in `rivio run`.

    The start looks ahead and a recovery goes back, so it takes all IMU samples at once, and gives
    its estimates at the end. The keywords are the flags `profile`, `config`, `set` and `seed`.
    """

    def __init__(self, rig: Rig, imu: Imu, name: str = "ri-msckf", **flags: object) -> None:
        self._native = _native.Filter(rig, imu, name, words_of([], flags))

    def add_frame(self, features: Features) -> None:
        """Takes frames in time order, within the span of the IMU's samples."""
        self._native.add_frame(features)

    def finish(self) -> Trajectory:
        """The states from the start on. Its `warnings` say why the run is doubtful, if it is.

        Raises FilterError if the filter never initialised, or diverged.
        """
        fields, failure = self._native.finish()
        trajectory = Trajectory(**fields)
        if failure is not None:
            raise FilterError(failure, trajectory)
        return trajectory
