"""Plain holders of NumPy arrays. Units are SI, and stamps are whole nanoseconds."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Path = str | os.PathLike[str]
# It is called now and then with the share that is done. If it raises, the work stops.
Progress = Callable[[float], object] | None


@dataclass(eq=False)
class Trajectory:
    """Poses of a body in a world, with a row for each. What the source lacks is None."""

    t_ns: Integers | None
    position_m: Floats
    quaternion_xyzw: Floats | None = None
    velocity_mps: Floats | None = None
    gyro_bias_radps: Floats | None = None
    accel_bias_mps2: Floats | None = None
    # (n, 6, 6), of a rotation in the world frame and then the position.
    pose_covariance: Floats | None = None
    # About a file that was read, or the doubts of a filter about its own run.
    warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.position_m)

    def matrices(self) -> Floats:
        """The (n, 4, 4) transformations from the body to the world."""
        if self.quaternion_xyzw is None:
            raise InputError("the trajectory has positions only.")
        unit = self.quaternion_xyzw / np.linalg.norm(self.quaternion_xyzw, axis=1, keepdims=True)
        cross = np.cross(np.eye(3), unit[:, np.newaxis, :3])
        matrices = np.tile(np.eye(4), (len(self), 1, 1))
        matrices[:, :3, :3] += 2 * (unit[:, 3, np.newaxis, np.newaxis] * cross + cross @ cross)
        matrices[:, :3, 3] = self.position_m
        return matrices


@dataclass(eq=False)
class Imu:
    """Samples in time order: n stamps, and (n, 3) readings."""

    t_ns: Integers
    gyro_radps: Floats
    accel_mps2: Floats
    # (n, 2) noise densities to add where the gyroscope or the accelerometer saturated or froze.
    extra_density: Floats | None = None


@dataclass(eq=False)
class Features:
    """The n observations of one instant, in any order. A track has one id in both cameras."""

    t_ns: int  # On the IMU's clock.
    track_id: Integers
    pixel: Floats  # (n, 2), in the distorted image; (0, 0) is the centre of its first pixel.
    camera: Integers | None = None  # 0 or 1 for each observation. None is the first camera.


@dataclass
class ImuNoise:
    """Continuous-time densities, as Kalibr gives them."""

    gyro_density: float
    gyro_walk: float
    accel_density: float
    accel_walk: float


@dataclass(eq=False)
class Camera:
    """A lens and its place. The models and their coefficients are those of scenario files."""

    width: int
    height: int
    intrinsics: Sequence[float]  # fx, fy, cx, cy
    T_imu_camera: Floats  # (4, 4). The camera has x right, y down and z forward.
    model: str = "radial-tangential"
    distortion: Sequence[float] = ()
    time_offset_s: float = 0.0  # From a frame's stamp to the exposure of this camera's middle row.
    readout_s: float = 0.0  # Of a rolling shutter, from the top row to the bottom.


@dataclass(eq=False)
class Rig:
    """An IMU with one or two cameras."""

    cameras: Sequence[Camera]
    imu_noise: ImuNoise
