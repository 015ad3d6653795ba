#include <fmt/core.h>

#include "common/text/strings.h"
#include "dataset/calibration/dialects/values.h"

namespace rivio::dataset {
namespace {

/// `prefix` is as in "Camera1.".
Camera ReadOrbSlamModel(const YamlNode& root, const std::string& prefix) {
  Camera model = CameraOfSize(root["Camera.width"], root["Camera.width"].Number(),
                              root["Camera.height"].Number());
  const YamlNode at = root[prefix + "fx"];
  SetPinhole(at, ReadEach(root, {"fx", "fy", "cx", "cy"}, prefix), model);
  const std::string type = TextIfGiven(root["Camera.type"]).value_or("PinHole");
  if (Keyword(type) == "kannalabrandt8") {
    SetCheckedLens(at, Distortion::kEquidistant, ReadEach(root, {"k1", "k2", "k3", "k4"}, prefix),
                   model);
  } else if (Keyword(type) == "pinhole") {
    std::vector<double> coefficients;
    for (const char* key : {"k1", "k2", "p1", "p2", "k3"}) {
      coefficients.push_back(NumberOr(root[prefix + key], 0));
    }
    SetCheckedLens(at, Distortion::kRadialTangential, coefficients, model);
  } else if (Keyword(type) != "rectified") {
    root["Camera.type"].Fail(
        fmt::format("expected PinHole, KannalaBrandt8 or Rectified, found {}.", Quoted(type)),
        "Calibrate with one of those models.");
  }
  return model;
}

void ReadOrbSlamSecondCamera(const YamlNode& root, CalibrationFile& file) {
  const Camera& first = *file.cameras[0].model;
  CameraParts& second = file.cameras[1];
  const YamlNode node = AnyOf(root, {"Stereo.b", "Camera.bf"});
  const YamlNode transform = AnyOf(root, {"Stereo.T_c1_c2", "Tlr"});
  const bool has_depth = AnyOf(root, {"RGBD.DepthMapFactor", "DepthMapFactor"}).has_value();
  // In a rectified pair, ORB-SLAM gives both cameras the first one's lens, whatever Camera2 says.
  const bool rectified = Keyword(TextIfGiven(root["Camera.type"]).value_or("")) == "rectified";
  if (root.Has("Camera2.fx") && !(rectified && node.has_value())) {
    second.model = ReadOrbSlamModel(root, "Camera2.");
    second.T_pair_c = ReadTransform(transform);
  } else if (node.has_value() && !has_depth) {
    const double baseline_m = node.Number() / (root.Has("Stereo.b") ? 1 : first.intrinsics[0]);
    second.model = first;
    second.T_pair_c = CheckedPose(node, {Eigen::Matrix3d::Identity(), {baseline_m, 0, 0}});
  }
  if (second.model) file.cameras[0].T_pair_c = Pose();
}

}  // namespace

bool ReadOrbSlam(const DialectInput& input, CalibrationFile& file) {
  const YamlNode& root = input.root;
  if (!root.Has("Camera1.fx") && !root.Has("Camera.fx")) return false;
  if (root.Has("LEFT.K")) {
    root["LEFT.K"].Fail(
        "the file describes images that ORB-SLAM rectifies itself, and not those recorded.",
        "Give the file of format 1.0, with Camera1, Camera2 and Stereo.T_c1_c2.");
  }
  file.cameras[0].model = ReadOrbSlamModel(root, root.Has("Camera1.fx") ? "Camera1." : "Camera.");
  if (const YamlNode mount = AnyOf(root, {"IMU.T_b_c1", "Tbc"}); mount.has_value()) {
    file.cameras[0].mount = {ReadTransform(mount)};
  }
  if (input.cameras > 1) ReadOrbSlamSecondCamera(root, file);
  file.imu_noise = ReadImuNoise(input, {root["IMU.NoiseGyro"], root["IMU.GyroWalk"],
                                        root["IMU.NoiseAcc"], root["IMU.AccWalk"]});
  return true;
}

}  // namespace rivio::dataset
