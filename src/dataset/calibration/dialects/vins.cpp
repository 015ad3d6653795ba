// VINS-Mono and VINS-Fusion, their camera files, and imu_utils, which writes their noise figures.

#include <fmt/core.h>

#include "common/text/strings.h"
#include "common/yaml/stray_keys.h"
#include "dataset/calibration/dialects/values.h"

namespace rivio::dataset {
namespace {

Camera ReadVinsModel(const YamlNode& map) {
  Camera model =
      CameraOfSize(map["image_width"], map["image_width"].Number(), map["image_height"].Number());
  const YamlNode k = map["projection_parameters"];
  const YamlNode d = map["distortion_parameters"];
  const std::string type = Keyword(map["model_type"].Text());
  if (type == "pinhole" || type == "pinholefull") {
    SetPinhole(k, ReadEach(k, {"fx", "fy", "cx", "cy"}), model);
    std::vector<double> coefficients = ReadEach(d, {"k1", "k2", "p1", "p2"});
    for (const char* key : {"k3", "k4", "k5", "k6"}) coefficients.push_back(NumberOr(d[key], 0));
    SetCheckedLens(d, Distortion::kRational, coefficients, model);
  } else if (type == "mei") {
    SetPinhole(k, ReadEach(k, {"gamma1", "gamma2", "u0", "v0"}), model);
    std::vector<double> coefficients = ReadEach(d, {"k1", "k2", "p1", "p2"});
    coefficients.insert(coefficients.end(), {0, map["mirror_parameters"]["xi"].Number()});
    SetCheckedLens(map["mirror_parameters"], Distortion::kUnified, coefficients, model);
  } else if (type == "kannalabrandt") {
    SetPinhole(k, ReadEach(k, {"mu", "mv", "u0", "v0"}), model);
    SetCheckedLens(k, Distortion::kEquidistant, ReadEach(k, {"k2", "k3", "k4", "k5"}), model);
  } else {
    map["model_type"].Fail(
        fmt::format("expected PINHOLE, PINHOLE_FULL, MEI or KANNALA_BRANDT, found {}.",
                    Quoted(map["model_type"].Text())),
        "Calibrate with one of those models.");
  }
  return model;
}

void ReadVinsMono(const YamlNode& root, CameraParts& camera) {
  camera.model = ReadVinsModel(root);
  camera.topic = TextIfGiven(root["image_topic"]);
  const YamlNode rotation = root["extrinsicRotation"];
  if (!rotation.has_value()) return;
  const std::vector<double> p = ReadExactly(root["extrinsicTranslation"], 3, "x, y and z");
  camera.mount = {CheckedPose(rotation, {ReadMatrix3(rotation), Eigen::Vector3d(p.data())})};
}

void ReadVinsFusion(const DialectInput& input, size_t index, CameraParts& camera) {
  const Place lens = input.FileNamedBy(input.root[fmt::format("cam{}_calib", index)]);
  const YamlNode lens_root = ParseCalibration(lens.Open());
  YamlLookups lookups;
  camera.model = ReadVinsModel(lens_root.Watched(&lookups));
  RefuseStrayKeys(lens_root, lookups);
  camera.topic = TextIfGiven(input.root[fmt::format("image{}_topic", index)]);
  const YamlNode mount = input.root[fmt::format("body_T_cam{}", index)];
  if (mount.has_value()) camera.mount = {ReadTransform(mount)};
}

}  // namespace

bool ReadVins(const DialectInput& input, CalibrationFile& file) {
  const YamlNode& root = input.root;
  if (root.Has("cam0_calib")) {
    std::vector<YamlNode> topics = {root["image0_topic"]};
    if (root.Has("cam1_calib") && NumberOr(root["num_of_cam"], 2) > 1)
      topics.push_back(root["image1_topic"]);
    size_t next = 0;
    for (const size_t entry : input.ChooseCameras(topics))
      ReadVinsFusion(input, entry, file.cameras[next++]);
  } else if (root.Has("model_type")) {
    ReadVinsMono(root, file.cameras[0]);
    file.lone_camera = !root.Has("image_topic") && !file.cameras[0].mount;
  } else if (!root.Has("gyr_n")) {
    return false;
  }
  for (CameraParts& camera : file.cameras) {
    if (!camera.model) continue;
    // With this value VINS finds the extrinsics itself, and what the file gives is a placeholder.
    if (NumberOr(root["estimate_extrinsic"], 0) == 2) camera.mount.reset();
    if (root.Has("td")) camera.time_shift_ns = CheckedTimeOffset(root["td"], root["td"].Number());
    if (NumberOr(root["rolling_shutter"], 0) != 0) {
      const YamlNode readout = root["rolling_shutter_tr"];
      camera.readout_s = CheckedReadout(readout, readout.Number());
    }
  }
  if (NumberOr(root["fisheye"], 0) != 0) {
    input.Warn(root["fisheye"], "ignored, as that mask is part of VINS.", "Give it with --mask.");
  }
  file.imu_noise = ReadImuNoise(input, {root["gyr_n"], root["gyr_w"], root["acc_n"], root["acc_w"]},
                                NoiseForm::kPerSample);
  file.imu_topic = TextIfGiven(root["imu_topic"]);
  return true;
}

bool ReadImuUtils(const DialectInput& input, CalibrationFile& file) {
  const YamlNode gyro = input.root["Gyr"]["avg-axis"];
  const YamlNode accel = input.root["Acc"]["avg-axis"];
  if (!gyro.is_map()) return false;
  file.is_imu = true;
  file.imu_noise = ReadImuNoise(
      input, {gyro["gyr_n"], gyro["gyr_w"], accel["acc_n"], accel["acc_w"]}, NoiseForm::kImuUtils);
  return true;
}

}  // namespace rivio::dataset
