#include <fmt/core.h>

#include <Eigen/LU>

#include "common/text/numbers.h"
#include "common/text/strings.h"
#include "dataset/calibration/dialects/values.h"
#include "geometry/cameras/lens.h"

namespace rivio::dataset {
namespace {

Camera ReadKalibrModel(const YamlNode& map) {
  Camera camera = ReadResolution(map["resolution"]);
  const YamlNode intrinsics = map["intrinsics"];
  const YamlNode distortion = map["distortion_model"];
  const YamlNode coefficients = AnyOf(map, {"distortion_coefficients", "distortion_coeffs"});
  const std::string name = TextIfGiven(map["camera_model"]).value_or("pinhole");
  const std::string model = Keyword(name);
  if (model == "pinhole") {
    SetPinhole(intrinsics, ReadExactly(intrinsics, 4, "[fu, fv, cu, cv] in pixels"), camera);
    ReadPinholeLens(distortion, distortion.Text(), coefficients, camera);
    return camera;
  }
  const bool omni = IsOneOf(model, {"omni", "mei"});
  const bool eucm = model == "eucm";
  if (!omni && !eucm && !IsOneOf(model, {"ds", "doublesphere"})) {
    map["camera_model"].Fail(
        fmt::format("expected pinhole, omni, eucm or ds, found {}.", Quoted(name)),
        "Calibrate with one of those models.");
  }
  // These models' own coefficients come first among the intrinsics.
  const Distortion lens = omni   ? Distortion::kUnified
                          : eucm ? Distortion::kExtendedUnified
                                 : Distortion::kDoubleSphere;
  std::vector<double> own = ReadExactly(
      intrinsics, omni ? 5 : 6,
      fmt::format("[{}, fu, fv, cu, cv]", omni ? "xi" : LensOf(lens).coefficient_names));
  SetPinhole(intrinsics, std::span(own).last(4), camera);
  own.resize(own.size() - 4);
  ReadPinholeLens(distortion, TextIfGiven(distortion).value_or("none"), coefficients, camera);
  const std::vector<double> on_top = LensCoefficients(camera);
  if (camera.distortion != Distortion::kRadialTangential ||
      (!omni && on_top != std::vector<double>(on_top.size()))) {
    distortion.Fail(fmt::format("the model {} takes {}.", Quoted(name),
                                omni ? "radtan or none" : "no further distortion"),
                    "Calibrate again with such a model.");
  }
  if (omni) own.insert(own.begin(), on_top.begin(), on_top.end());
  SetCheckedLens(intrinsics, lens, own, camera);
  return camera;
}

/// Rows are microseconds apart, so the size tells the unit: forks of Kalibr write nanoseconds.
std::optional<double> ReadLineDelay(const DialectInput& input, const YamlNode& map, int rows) {
  const YamlNode node = map["line_delay"];
  if (const YamlNode ns = AnyOf(map, {"line_delay_nanoseconds", "line_delay_ns"}); ns.has_value())
    return CheckedReadout(ns, 1e-9 * ns.Number() * rows);
  if (!node.has_value()) return std::nullopt;
  double delay_s = node.Number();
  if (const double size = std::abs(delay_s); size >= 1) {
    const bool micro = size < 1000;
    delay_s *= micro ? 1e-6 : 1e-9;
    input.Warn(node,
               fmt::format("taken to be in {}seconds, which makes a readout of {:.3g} ms.",
                           micro ? "micro" : "nano", 1e3 * delay_s * rows),
               "Give it in seconds for each row.");
  }
  return CheckedReadout(node, delay_s * rows);
}

/// A key that means to change the result must not pass in silence.
void WarnOfUnusedKeys(const DialectInput& input, const YamlNode& map, bool of_camera) {
  map.ForEachChild([&](const YamlNode* name, const YamlNode& node) {
    const std::string key = name->Text();
    const bool read = IsOneOf(key, {"timeshift_cam_imu", "line_delay", "line_delay_ns",
                                    "line_delay_nanoseconds", "mask"});
    if ((read && of_camera) || !node.is_scalar()) return;
    if (ParseNumber(node.Text()) == 0.0 || Keyword(node.Text()) == "false") return;
    if (read) node.Fail("this is a camera's key, and means nothing to the IMU.", "Move it there.");
    const std::string word = Keyword(key);
    if (word == "td" || word.starts_with("timeshift") || word.starts_with("timeoffset")) {
      input.Warn(node, "ignored, as its sign and unit are not known.",
                 "Give the camera timeshift_cam_imu, in seconds: t_imu = t_cam + shift.");
    } else if (Contains(word, "linedelay") || Contains(word, "readout") ||
               Contains(word, "rollingshutter")) {
      input.Warn(node, "ignored, as its unit is not known.",
                 "Give the camera line_delay, in seconds for each row.");
    } else if (Contains(word, "mask")) {
      input.Warn(node, "ignored.", "Give the camera 'mask: FILE', black where no feature may be.");
    }
  });
}

std::optional<CameraExtrinsics> ReadKalibrExtrinsics(const YamlNode& map) {
  if (map.Has("T_BS")) return {{ReadTransform(map["T_BS"]), true}};
  if (map.Has("T_cam_imu")) return {{ReadTransform(map["T_cam_imu"]).Inverse()}};
  if (map.Has("T_imu_cam")) return {{ReadTransform(map["T_imu_cam"])}};
  return std::nullopt;
}

CameraParts ReadKalibrCamera(const DialectInput& input, const YamlNode& map) {
  CameraParts camera;
  camera.model = ReadKalibrModel(map);
  camera.mount = ReadKalibrExtrinsics(map);
  map.Tolerate({"T_cam_imu", "T_imu_cam", "T_cn_cnm1", "sensor_type"});
  if (const YamlNode shift = map["timeshift_cam_imu"]; shift.has_value()) {
    camera.time_shift_ns = CheckedTimeOffset(shift, shift.Number());
  }
  camera.readout_s = ReadLineDelay(input, map, camera.model->height);
  if (map.Has("mask")) camera.mask = input.FileNamedBy(map["mask"]);
  camera.topic = TextIfGiven(map["rostopic"]);
  WarnOfUnusedKeys(input, map, true);
  return camera;
}

/// A camera's pose in that of the chain's first, if every link up to it is given.
std::optional<Pose> PoseInChain(const std::vector<YamlNode>& chain, size_t index) {
  Pose T_first_c;
  for (size_t i = 1; i <= index; ++i) {
    if (!chain[i].Has("T_cn_cnm1")) return std::nullopt;
    const Pose T_previous_c = ReadTransform(chain[i]["T_cn_cnm1"]).Inverse();
    T_first_c = i == 1 ? T_previous_c : T_first_c * T_previous_c;
  }
  return T_first_c;
}

void ReadKalibrChain(const DialectInput& input, CalibrationFile& file) {
  std::vector<YamlNode> chain;
  for (size_t i = 0; i < kMaxCamerasInFile; ++i) {
    const YamlNode camera = input.root[fmt::format("cam{}", i)];
    if (i >= kMaxCameras && !camera.is_map()) break;
    chain.push_back(camera);
  }
  // Only a camera that is read is watched for stray keys.
  std::vector<YamlNode> topics;
  std::vector<YamlNode> links = chain;
  topics.reserve(links.size());
  for (YamlNode& camera : links) {
    camera = camera.Watched(nullptr);
    topics.push_back(camera["rostopic"]);
  }
  const std::vector<size_t> entries = input.ChooseCameras(topics);
  bool all_mounted = true;
  for (size_t i = 0; i < entries.size(); ++i) {
    if (!chain[entries[i]].is_map()) continue;
    file.cameras[i] = ReadKalibrCamera(input, chain[entries[i]]);
    all_mounted = all_mounted && file.cameras[i].mount;
  }
  for (size_t i = 0; i < entries.size() && !all_mounted; ++i) {
    CameraParts& camera = file.cameras[i];
    if (!camera.model && entries[i] > 0) continue;
    camera.T_pair_c = PoseInChain(links, entries[i]);
    // Where the chain's first camera is not in use, nothing else can place this one by it.
    if (camera.mount || !camera.T_pair_c || entries[0] == 0) continue;
    camera.mount = ReadKalibrExtrinsics(links[0]);
    if (camera.mount) camera.mount->T_parent_c = camera.mount->T_parent_c * *camera.T_pair_c;
  }
  // Alone, it could be paired with a pose in another file's frame.
  if (!file.cameras[1].T_pair_c) file.cameras[0].T_pair_c.reset();
  if (entries == std::vector<size_t>{0, 1} && chain.size() > kMaxCameras)
    input.Warn(chain[kMaxCameras], kOnlyTwoCameras, "");
}

/// Both tools model the readings as gyro = M_g C_g w + A a and accel = M_a C_a a.
std::optional<ImuIntrinsics> ReadKalibrIntrinsics(const YamlNode& imu) {
  const auto matrix = [](const YamlNode& node) -> Eigen::Matrix3d {
    return node.has_value() ? ReadMatrix3(node) : Eigen::Matrix3d::Identity();
  };
  const auto undo = [&](const YamlNode& scale, const YamlNode& axes) -> Eigen::Matrix3d {
    const Eigen::Matrix3d product = matrix(scale) * matrix(axes);
    CheckedPose(axes, {matrix(axes)});
    if (const double size = product.determinant(); !(size > 0.125 && size < 8)) {
      scale.Fail(
          fmt::format("expected a matrix near the identity, found determinant {:.3g}.", size),
          "Give scale and axis errors here, and units with the dataset settings.");
    }
    return product.inverse();
  };
  const YamlNode gyroscopes = imu["gyroscopes"];
  gyroscopes.Tolerate({"M", "C_gyro_i", "A"});
  ImuIntrinsics intrinsics;
  if (gyroscopes.is_map() || imu["accelerometers"].is_map()) {
    intrinsics.gyro_correction = undo(gyroscopes["M"], gyroscopes["C_gyro_i"]);
    intrinsics.accel_correction = undo(imu["accelerometers"]["M"], imu["R_IMUtoACC"]);
    if (gyroscopes.Has("A")) {
      intrinsics.g_sensitivity = ReadMatrix3(gyroscopes["A"]) * matrix(gyroscopes["C_gyro_i"]);
    }
  } else {
    intrinsics.gyro_correction = undo(imu["Tw"], imu["R_IMUtoGYRO"]);
    intrinsics.accel_correction = undo(imu["Ta"], imu["R_IMUtoACC"]);
    if (imu.Has("Tg")) intrinsics.g_sensitivity = ReadMatrix3(imu["Tg"]);
  }
  return intrinsics.IsIdeal() ? std::nullopt : std::optional(intrinsics);
}

void ReadKalibrImu(const DialectInput& input, const YamlNode& imu, CalibrationFile& file) {
  file.imu_noise =
      ReadImuNoise(input, {imu["gyroscope_noise_density"], imu["gyroscope_random_walk"],
                           imu["accelerometer_noise_density"], imu["accelerometer_random_walk"]});
  file.imu_intrinsics = ReadKalibrIntrinsics(imu);
  file.is_imu |= file.imu_noise || file.imu_intrinsics;
  imu.Tolerate({"sensor_type"});
  if (!imu.path().empty()) imu.Tolerate({"rostopic"});
  // At the top of a chain, this key would be a camera's that lost its indentation.
  const bool is_chain_top = imu.path().empty() && !file.is_imu && file.cameras[0].model;
  if (!is_chain_top && imu.Has("T_BS")) file.T_b_s = ReadTransform(imu["T_BS"]);
  if (!file.is_imu) return;
  file.imu_topic = TextIfGiven(imu["rostopic"]);
  WarnOfUnusedKeys(input, imu, false);
  if (const YamlNode lever = imu["accelerometers"]["ry_i"]; lever.has_value()) {
    input.Warn(lever, "ignored: the accelerometer's three axes are taken to be at one point.",
               "Calibrate with the model scale-misalignment.");
  }
  if (!imu.Has("T_i_b")) return;
  const Pose T_i_b = ReadTransform(imu["T_i_b"]);
  if (T_i_b.R.trace() < 3 - 1e-6 || T_i_b.p.norm() > 1e-6) {
    input.Warn(imu["T_i_b"], "ignored: the cameras' transforms are taken to be to this IMU.",
               "Give T_cam_imu for the IMU that was recorded.");
  }
}

}  // namespace

bool ReadKalibr(const DialectInput& input, CalibrationFile& file) {
  const YamlNode& root = input.root;
  file.simulated = Keyword(TextIfGiven(root["simulated"]).value_or("")) == "true";
  const std::string type = Keyword(TextIfGiven(root["sensor_type"]).value_or(""));
  if (type == "camera" || root.Has("intrinsics")) {
    file.lone_camera = true;
    file.cameras[0] = ReadKalibrCamera(input, root);
    return true;
  }
  ReadKalibrChain(input, file);
  file.is_imu = type == "imu";
  ReadKalibrImu(input, root["imu0"].is_map() ? root["imu0"] : root, file);
  return true;
}

}  // namespace rivio::dataset
