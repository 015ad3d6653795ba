#include <fmt/core.h>

#include <Eigen/LU>

#include "common/text/numbers.h"
#include "common/text/strings.h"
#include "dataset/calibration/dialects/values.h"
#include "geometry/cameras/lens.h"

namespace rivio::dataset {
namespace {

Camera ReadKalibrModel(const YamlNode& map) {
  const std::vector<double> size = ReadExactly(map["resolution"], 2, "[width, height]");
  Camera camera = CameraOfSize(map["resolution"], size[0], size[1]);
  const YamlNode intrinsics = map["intrinsics"];
  const YamlNode distortion = map["distortion_model"];
  const YamlNode coefficients =
      map[map.Has("distortion_coeffs") ? "distortion_coeffs" : "distortion_coefficients"];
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
  for (const char* key : {"line_delay_nanoseconds", "line_delay_ns"}) {
    if (map.Has(key)) return CheckedReadout(map[key], 1e-9 * map[key].Number() * rows);
  }
  const YamlNode node = map["line_delay"];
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
  for (const std::string& key : map.Keys()) {
    const YamlNode node = map[key];
    const bool read = IsOneOf(key, {"timeshift_cam_imu", "line_delay", "line_delay_ns",
                                    "line_delay_nanoseconds", "mask"});
    if ((read && of_camera) || !node.is_scalar()) continue;
    if (ParseNumber(node.Text()) == 0.0 || Keyword(node.Text()) == "false") continue;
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
  }
}

CameraParts ReadKalibrCamera(const DialectInput& input, const YamlNode& map,
                             const CameraParts* previous) {
  CameraParts camera;
  camera.model = ReadKalibrModel(map);
  if (map.Has("T_BS")) {
    camera.mount = {ReadTransform(map["T_BS"]), true};
  } else if (map.Has("T_cam_imu")) {
    camera.mount = {ReadTransform(map["T_cam_imu"]).Inverse()};
  } else if (map.Has("T_imu_cam")) {
    camera.mount = {ReadTransform(map["T_imu_cam"])};
  } else if (previous != nullptr && map.Has("T_cn_cnm1")) {
    camera.T_pair_c = ReadTransform(map["T_cn_cnm1"]).Inverse();
  }
  if (const YamlNode shift = map["timeshift_cam_imu"]; shift.has_value()) {
    camera.time_shift_ns = CheckedTimeShift(shift, shift.Number());
  }
  camera.readout_s = ReadLineDelay(input, map, camera.model->height);
  if (map.Has("mask")) camera.mask = input.FileNamedBy(map["mask"]);
  camera.topic = TextIfGiven(map["rostopic"]);
  WarnOfUnusedKeys(input, map, true);
  return camera;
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
  if (imu.Has("T_BS")) file.T_b_s = ReadTransform(imu["T_BS"]);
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

void ReadKalibr(const DialectInput& input, CalibrationFile& file) {
  const YamlNode& root = input.root;
  file.simulated = Keyword(TextIfGiven(root["simulated"]).value_or("")) == "true";
  const std::string type = Keyword(TextIfGiven(root["sensor_type"]).value_or(""));
  if (type == "camera" || root.Has("intrinsics")) {
    file.lone_camera = true;
    file.cameras[0] = ReadKalibrCamera(input, root, nullptr);
    return;
  }
  for (size_t i = 0; i < input.cameras; ++i) {
    const YamlNode camera = root[fmt::format("cam{}", i)];
    if (!camera.is_map()) continue;
    file.cameras[i] = ReadKalibrCamera(input, camera, i > 0 ? &file.cameras[i - 1] : nullptr);
  }
  if (file.cameras[1].T_pair_c) file.cameras[0].T_pair_c = Pose();
  if (input.cameras == kMaxCameras && root.Has("cam2")) {
    input.Warn(root["cam2"], "not used, as only two cameras are.", "");
  }
  file.is_imu = type == "imu";
  ReadKalibrImu(input, root["imu0"].is_map() ? root["imu0"] : root, file);
}

}  // namespace rivio::dataset
