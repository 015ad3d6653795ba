"""Offline visual-inertial odometry: compare filters, score trajectories, plug in a tracker."""

from . import _native
from .commands import evaluate, plot, read_trajectory, run, simulate, table
from .data import Camera, Features, Imu, ImuNoise, Rig, Trajectory
from .errors import FilterError, InputError, OutputError
from .filter import Filter
from .recording import Recording

__version__: str = _native.version

__all__ = [
    "Camera",
    "Features",
    "Filter",
    "FilterError",
    "Imu",
    "ImuNoise",
    "InputError",
    "OutputError",
    "Recording",
    "Rig",
    "Trajectory",
    "evaluate",
    "plot",
    "read_trajectory",
    "run",
    "simulate",
    "table",
]
