#include "calibration/conventions.h"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "calibration/notes.h"
#include "calibration/stereo_tally.h"
#include "geometry/cameras/common_view.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// As in "x, -y, z".
std::string AxesText(const Eigen::Matrix3d& axes) {
  std::string text;
  for (int row = 0; row < 3; ++row) {
    Eigen::Index column = 0;
    axes.row(row).cwiseAbs().maxCoeff(&column);
    text +=
        fmt::format("{}{}{}", row > 0 ? ", " : "", axes(row, column) < 0 ? "-" : "", "xyz"[column]);
  }
  return text;
}

}  // namespace

void MendLeftHandedImu(const Eigen::Matrix3d& R_i_c, Calibration& calibration,
                       CalibrationNotes& notes) {
  Eigen::Matrix3d best = -Eigen::Matrix3d::Identity();
  const auto miss_deg = [&](const Eigen::Matrix3d& axes) {
    return AngleBetweenDeg(-axes * R_i_c, calibration.rig.cameras.front().T_i_c.R);
  };
  std::array order = {0, 1, 2};
  do {
    for (unsigned signs = 0; signs < 8; ++signs) {
      Eigen::Matrix3d axes = Eigen::Matrix3d::Zero();
      for (int row = 0; row < 3; ++row) axes(row, order[row]) = (signs >> row & 1) != 0 ? -1 : 1;
      if (axes.determinant() < 0 && miss_deg(axes) < miss_deg(best)) best = axes;
    }
  } while (std::ranges::next_permutation(order).found);
  ImuIntrinsics& imu = calibration.imu_intrinsics;
  imu.gyro_correction = best * imu.gyro_correction;
  imu.accel_correction = best * imu.accel_correction;
  imu.g_sensitivity *= best.transpose();
  Note({"imu_axes", "x, y, z", AxesText(best)},
       "The IMU is left-handed: its turns follow the images' only with an axis reversed",
       "Log its axes in that order and with those signs", notes);
}

bool MendGyroUnit(double scale, Calibration& calibration, CalibrationNotes& notes) {
  // The images' rates are off by as much as the focal length is.
  constexpr double kWidestRatio = 3;
  const double unit = scale > 1 ? kDegreesPerRadian : 1 / kDegreesPerRadian;
  if (!(std::abs(std::log(scale / unit)) < std::log(kWidestRatio))) return false;
  calibration.imu_intrinsics.gyro_correction /= unit;
  Note({"gyroscope_scale", "1", fmt::format("{:.4g}", 1 / unit)},
       fmt::format("The gyroscope turns {:.3g} times as fast as the images, as if degrees and "
                   "radians were mixed up",
                   scale),
       "Correct dataset.gyro_unit", notes);
  return true;
}

void MendReversal(const Eigen::Matrix3d& R_i_c, bool extrinsics_are_given, Calibration& calibration,
                  CalibrationNotes& notes) {
  constexpr double kNearDeg = 30;
  const auto is_near_given = [&](const Eigen::Vector3d& signs) {
    return AngleBetweenDeg(R_i_c * signs.asDiagonal(), calibration.rig.cameras.front().T_i_c.R) <
           kNearDeg;
  };
  // Images that are upside down are mirrored and turned, and the fit finds the turn.
  if (extrinsics_are_given && (is_near_given({1, -1, -1}) || is_near_given({-1, 1, -1}))) {
    calibration.images_are_mirrored = true;
    for (RigCamera& camera : calibration.rig.cameras) {
      if (!camera.mask) continue;
      const auto mask = std::make_shared<GreyImage>(*camera.mask);
      mask->Mirror();
      camera.mask = mask;
    }
    return Note({"images", "as recorded", "mirrored left to right"},
                "The images move as in a mirror, as a phone's front camera gives them",
                "Record them without the mirror", notes);
  }
  calibration.imu_intrinsics.accel_correction *= -1;
  calibration.imu_intrinsics.g_sensitivity *= -1;
  Note({"accel_sign", "as given", "reversed"},
       extrinsics_are_given && is_near_given({1, 1, 1})
           ? "The accelerometer moves against the images"
           : "The accelerometer moves against the images, which are assumed not to be mirrored",
       "Say so with dataset.accel_sign", notes);
}

bool MendCameraOrder(const RawRecording& recording, Calibration& calibration,
                     CalibrationNotes& notes) {
  const auto matches = [&](const Calibration& tried) {
    return !SampleStereoMatches(Sequence(recording, tried, ImuRepairs::kNone));
  };
  if (!IsStereoPair(calibration.rig) || matches(calibration)) return true;
  Calibration swapped = calibration;
  std::vector<RigCamera>& cameras = swapped.rig.cameras;
  if (cameras[0].model.width != cameras[1].model.width ||
      cameras[0].model.height != cameras[1].model.height)
    return false;
  std::swap(cameras[0].model, cameras[1].model);
  std::swap(cameras[0].T_i_c, cameras[1].T_i_c);
  if (!matches(swapped)) return false;
  calibration = swapped;
  Note({"camera_order", "cam0, cam1", "cam1, cam0"},
       "The images match only when the cameras are swapped", "Exchange their folders or topics",
       notes);
  return true;
}

}  // namespace rivio
