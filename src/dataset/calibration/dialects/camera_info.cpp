// The files of ROS's camera_calibration, and its CameraInfo message as rostopic prints it.

#include <algorithm>
#include <cmath>

#include "dataset/calibration/dialects/values.h"
#include "dataset/input_limits.h"

namespace rivio::dataset {
namespace {

SensorWindow ReadSensorWindow(const YamlNode& root) {
  constexpr int kMostBinning = 16;
  SensorWindow window;
  const YamlNode roi = root["roi"];
  for (int axis = 0; axis < 2; ++axis) {
    root[axis == 0 ? "binning_x" : "binning_y"].Read(window.binning[axis], 0, kMostBinning);
    window.binning[axis] = std::max(window.binning[axis], 1);
    roi[axis == 0 ? "x_offset" : "y_offset"].Read(window.offset_px[axis], 0, kMaxImageSidePx);
    roi[axis == 0 ? "width" : "height"].Read(window.size_px[axis], 0, kMaxImageSidePx);
  }
  return window;
}

/// The size and the matrices should be the whole sensor's, but some drivers bin one and not the
/// other. That moves the centre far from the middle of the image, which tells which it was.
/// Returns the camera in the pixels of the whole sensor.
Camera UnbinnedPinhole(const YamlNode& node, Camera camera, std::array<double, 4> fx_fy_cx_cy,
                       const SensorWindow& window) {
  for (int axis = 0; axis < 2; ++axis) {
    const int binning = window.binning[axis];
    int& side_px = axis == 0 ? camera.width : camera.height;
    const double of_middle = 2 * fx_fy_cx_cy[2 + axis] / side_px;
    if (of_middle > std::sqrt(binning)) side_px *= binning;
    if (binning == 1 || of_middle >= 1 / std::sqrt(binning)) continue;
    if (window.offset_px[axis] != 0) {
      node.Fail("it is binned already, so the offset of 'roi' may or may not be taken off it.",
                "Give the matrix of the whole sensor.");
    }
    for (const int i : {axis, 2 + axis}) fx_fy_cx_cy[i] *= binning;
  }
  camera = CameraOfSize(node, camera.width, camera.height);
  SetPinhole(node, fx_fy_cx_cy, camera);
  return camera;
}

}  // namespace

bool ReadCameraInfo(const DialectInput& input, CalibrationFile& file) {
  const YamlNode& root = input.root;
  const YamlNode matrix = AnyOf(root, {"camera_matrix", "K", "k"});
  if (!matrix.has_value() || root.Has("intrinsics")) return false;
  file.lone_camera = true;
  CameraParts& camera = file.cameras[0];
  camera.window = ReadSensorWindow(root);
  const YamlNode width = AnyOf(root, {"image_width", "width"});
  const Camera sensor =
      CameraOfSize(width, width.Number(), AnyOf(root, {"image_height", "height"}).Number());
  const Eigen::Matrix3d K = ReadMatrix3(matrix);
  camera.model =
      UnbinnedPinhole(matrix, sensor, {K(0, 0), K(1, 1), K(0, 2), K(1, 2)}, camera.window);
  if (std::abs(K(0, 1)) > 1e-4 * K(0, 0)) {
    input.Warn(matrix, "its skew is ignored.", "Calibrate without skew.");
  }
  const YamlNode lens = root["distortion_model"];
  const YamlNode coefficients = AnyOf(root, {"distortion_coefficients", "D", "d"});
  if (coefficients.has_value() && !coefficients.Numbers().empty()) {
    ReadPinholeLens(lens, TextIfGiven(lens).value_or("plumb_bob"), coefficients, *camera.model);
  }

  const YamlNode rotation = AnyOf(root, {"rectification_matrix", "R", "r"});
  const YamlNode projection = AnyOf(root, {"projection_matrix", "P", "p"});
  if (!projection.has_value()) return true;
  const std::vector<double> P = ReadExactly(projection, 12, "a 3x4 matrix, row by row");
  if (P[0] <= 0 || P[5] <= 0) return true;
  const bool is_rectified = std::ranges::any_of(input.topics.chosen, IsRectifiedTopic);
  const bool has_rotation = rotation.has_value() && !ReadMatrix3(rotation).isZero(0);
  if (!has_rotation && !is_rectified) return true;
  const Eigen::Matrix3d R = has_rotation ? ReadMatrix3(rotation) : Eigen::Matrix3d::Identity();
  // A pair shares its rectified frame, but for the baseline that the projection holds.
  camera.T_pair_c = CheckedPose(projection, {R, {-P[3] / P[0], -P[7] / P[5], 0}});
  // P is checked only where it may be used, since a fisheye's may be anything.
  if (is_rectified) {
    camera.rectified = {
        UnbinnedPinhole(projection, sensor, {P[0], P[5], P[2], P[6]}, camera.window),
        camera.T_pair_c->R};
  }
  return true;
}

}  // namespace rivio::dataset
