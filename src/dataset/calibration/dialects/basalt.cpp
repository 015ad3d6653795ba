#include <fmt/core.h>

#include <Eigen/Geometry>

#include "common/text/strings.h"
#include "dataset/calibration/dialects/values.h"

namespace rivio::dataset {
namespace {

Camera ReadBasaltModel(const YamlNode& camera, const YamlNode& resolution) {
  Camera model = ReadResolution(resolution);
  const YamlNode k = camera["intrinsics"];
  SetPinhole(k, ReadEach(k, {"fx", "fy", "cx", "cy"}), model);
  const std::string type = Keyword(camera["camera_type"].Text());
  if (type == "kb4") {
    SetCheckedLens(k, Distortion::kEquidistant, ReadEach(k, {"k1", "k2", "k3", "k4"}), model);
  } else if (type == "ds") {
    SetCheckedLens(k, Distortion::kDoubleSphere, ReadEach(k, {"xi", "alpha"}), model);
  } else if (type == "eucm") {
    SetCheckedLens(k, Distortion::kExtendedUnified, ReadEach(k, {"alpha", "beta"}), model);
  } else if (type == "ucm") {
    SetCheckedLens(k, Distortion::kExtendedUnified, {k["alpha"].Number(), 1}, model);
  } else if (type == "pinholeradtan8") {
    SetCheckedLens(k, Distortion::kRational,
                   ReadEach(k, {"k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"}), model);
  } else if (type != "pinhole") {
    camera["camera_type"].Fail(
        fmt::format("expected pinhole, pinhole-radtan8, kb4, ds, eucm or ucm, found {}.",
                    Quoted(camera["camera_type"].Text())),
        "Calibrate with one of those models.");
  }
  return model;
}

Pose ReadBasaltPose(const YamlNode& node) {
  const std::vector<double> v = ReadEach(node, {"px", "py", "pz", "qx", "qy", "qz", "qw"});
  return CheckedPose(node,
                     {Eigen::Quaterniond(&v[3]).toRotationMatrix(), Eigen::Vector3d(v.data())});
}

/// Each list starts with a bias, which the filters estimate for themselves. The rest, column by
/// column, is added to the identity; the accelerometer's is lower triangular.
std::optional<ImuIntrinsics> ReadBasaltIntrinsics(const YamlNode& rig) {
  ImuIntrinsics intrinsics;
  if (const YamlNode node = rig["calib_gyro_bias"]; node.has_value()) {
    const std::vector<double> terms = ReadExactly(node, 12, "a bias and nine scale terms");
    for (int i = 0; i < 9; ++i) intrinsics.gyro_correction(i) += terms[3 + i];
  }
  if (const YamlNode node = rig["calib_accel_bias"]; node.has_value()) {
    const std::vector<double> terms = ReadExactly(node, 9, "a bias and six scale terms");
    size_t next = 3;
    for (const int i : {0, 1, 2, 4, 5, 8}) intrinsics.accel_correction(i) += terms[next++];
  }
  return intrinsics.IsIdeal() ? std::nullopt : std::optional(intrinsics);
}

}  // namespace

bool ReadBasalt(const DialectInput& input, CalibrationFile& file) {
  const YamlNode rig = input.root["value0"];
  if (!rig.Has("T_imu_cam")) return false;
  const std::vector<YamlNode> mounts = rig["T_imu_cam"].Items(1, kMaxCamerasInFile);
  const size_t count = mounts.size();
  const std::vector<YamlNode> lenses = rig.Required("intrinsics").Items(count, count);
  const std::vector<YamlNode> sizes = rig.Required("resolution").Items(count, count);
  const YamlNode shift = rig["cam_time_offset_ns"];
  for (size_t i = 0; i < std::min(count, input.cameras); ++i) {
    file.cameras[i].model = ReadBasaltModel(lenses[i], sizes[i]);
    file.cameras[i].mount = {ReadBasaltPose(mounts[i])};
    file.cameras[i].time_shift_ns = CheckedTimeOffset(shift, 1e-9 * NumberOr(shift, 0));
  }
  // Despite their names, these are densities.
  file.imu_noise = ReadImuNoise(input, {rig["gyro_noise_std"], rig["gyro_bias_std"],
                                        rig["accel_noise_std"], rig["accel_bias_std"]});
  file.imu_intrinsics = ReadBasaltIntrinsics(rig);
  return true;
}

}  // namespace rivio::dataset
