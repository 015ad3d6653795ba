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

/// The first key is that of version 1.0 of the format, and the second that of the one before.
YamlNode EitherKey(const YamlNode& root, std::string_view key, std::string_view older) {
  return root[root.Has(older) ? older : key];
}

void ReadOrbSlamSecondCamera(const YamlNode& root, CalibrationFile& file) {
  const Camera& first = *file.cameras[0].model;
  CameraParts& second = file.cameras[1];
  if (root.Has("Camera2.fx")) {
    second.model = ReadOrbSlamModel(root, "Camera2.");
    second.T_pair_c = ReadTransform(EitherKey(root, "Stereo.T_c1_c2", "Tlr"));
  } else if (const YamlNode node = EitherKey(root, "Stereo.b", "Camera.bf");
             node.has_value() && !root.Has("RGBD.DepthMapFactor") && !root.Has("DepthMapFactor")) {
    const double baseline_m = node.Number() / (root.Has("Camera.bf") ? first.intrinsics[0] : 1);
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
  if (const YamlNode mount = EitherKey(root, "IMU.T_b_c1", "Tbc"); mount.has_value()) {
    file.cameras[0].mount = {ReadTransform(mount)};
  }
  if (input.cameras > 1) ReadOrbSlamSecondCamera(root, file);
  file.imu_noise = ReadImuNoise(input, {root["IMU.NoiseGyro"], root["IMU.GyroWalk"],
                                        root["IMU.NoiseAcc"], root["IMU.AccWalk"]});
  return true;
}

}  // namespace rivio::dataset
