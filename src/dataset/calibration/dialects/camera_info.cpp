// The files of ROS's camera_calibration, and its CameraInfo message as rostopic prints it.

#include "dataset/calibration/dialects/values.h"

namespace rivio::dataset {

bool ReadCameraInfo(const DialectInput& input, CalibrationFile& file) {
  const auto any_of = [&](std::initializer_list<std::string_view> keys) {
    for (const std::string_view key : keys) {
      if (input.root.Has(key)) return input.root[key];
    }
    return input.root[*keys.begin()];
  };
  const YamlNode matrix = any_of({"camera_matrix", "K", "k"});
  if (!matrix.has_value() || input.root.Has("intrinsics")) return false;
  const YamlNode width = any_of({"image_width", "width"});
  Camera model = CameraOfSize(width, width.Number(), any_of({"image_height", "height"}).Number());
  const Eigen::Matrix3d K = ReadMatrix3(matrix);
  SetPinhole(matrix, std::array{K(0, 0), K(1, 1), K(0, 2), K(1, 2)}, model);
  if (std::abs(K(0, 1)) > 1e-4 * K(0, 0)) {
    input.Warn(matrix, "its skew is ignored.", "Calibrate without skew.");
  }
  const YamlNode lens = input.root["distortion_model"];
  const YamlNode coefficients = any_of({"distortion_coefficients", "D", "d"});
  if (coefficients.has_value() && !coefficients.Numbers().empty()) {
    ReadPinholeLens(lens, TextIfGiven(lens).value_or("plumb_bob"), coefficients, model);
  }
  file.lone_camera = true;
  file.cameras[0].model = model;

  // A pair shares its rectified frame, but for the baseline that the projection holds.
  const YamlNode rotation = any_of({"rectification_matrix", "R", "r"});
  const YamlNode projection = any_of({"projection_matrix", "P", "p"});
  if (!rotation.has_value() || !projection.has_value()) return true;
  const std::vector<double> P = ReadExactly(projection, 12, "a 3x4 matrix, row by row");
  if (const Eigen::Matrix3d R = ReadMatrix3(rotation); P[0] > 0 && P[5] > 0 && R.trace() != 0) {
    file.cameras[0].T_pair_c = CheckedPose(projection, {R, {-P[3] / P[0], -P[7] / P[5], 0}});
  }
  return true;
}

}  // namespace rivio::dataset
