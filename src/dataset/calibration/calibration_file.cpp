#include "dataset/calibration/calibration_file.h"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>

#include "dataset/calibration/yaml_file.h"
#include "dataset/input_limits.h"
#include "dataset/tables/table_row.h"
#include "dataset/text.h"
#include "rivio/common/time.h"
#include "rivio/geometry/so3.h"

namespace rivio::dataset {
namespace {

bool IsOneOf(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

std::vector<double> ReadExactly(const YamlMap& map, const std::string& key, size_t count,
                                std::string_view layout) {
  std::vector<double> numbers = map.Numbers(key);
  if (numbers.size() != count) {
    map.Fail(key, fmt::format("expected {} numbers, found {}.", count, numbers.size()),
             fmt::format("Give {}.", layout));
  }
  return numbers;
}

Pose ReadTransform(const YamlMap& map, const std::string& key) {
  std::vector<double> numbers = map.Numbers(key);
  if (numbers.size() == 12) {
    numbers.insert(numbers.end(), {0, 0, 0, 1});
  } else {
    numbers = ReadExactly(map, key, 16, "a 4x4 matrix, row by row");
  }
  const Eigen::Matrix<double, 4, 4, Eigen::RowMajor> T(numbers.data());
  if ((T.row(3) - Eigen::RowVector4d::UnitW()).norm() > 1e-6) {
    map.Fail(key,
             fmt::format("not a rigid transform: expected a last row of [0, 0, 0, 1], found [{}].",
                         fmt::join(numbers.begin() + 12, numbers.end(), ", ")),
             "Give the matrix row by row: is it transposed?");
  }
  Pose pose = {T.topLeftCorner<3, 3>(), T.topRightCorner<3, 1>()};
  const double error =
      (pose.R.transpose() * pose.R - Eigen::Matrix3d::Identity()).cwiseAbs().maxCoeff();
  // Allows for a matrix that was typed with three decimals.
  if (error > 3e-3 || pose.R.determinant() < 0) {
    map.Fail(key,
             fmt::format("not a rigid transform: expected an orthonormal rotation with determinant "
                         "1, found determinant {:.4g} and R'R off the identity by {:.2g}.",
                         pose.R.determinant(), error),
             "Look for a mistyped number or sign.");
  }
  if (error > 1e-9) pose.R = Renormalised(Renormalised(pose.R));
  constexpr double kLongestLeverM = 20;
  if (pose.p.norm() > kLongestLeverM) {
    map.Fail(key,
             fmt::format("expected a translation under {} m, found {:.4g}.", kLongestLeverM,
                         pose.p.norm()),
             "Give it in metres.");
  }
  return pose;
}

void ReadResolution(const YamlMap& map, Camera& camera) {
  const std::vector<double> size = ReadExactly(map, "resolution", 2, "[width, height]");
  if (std::ranges::any_of(size, [](double side) {
        return side < 16 || side > kMaxImageSidePx || side != std::floor(side);
      })) {
    map.Fail("resolution",
             fmt::format("expected whole numbers from 16 to the limit of {}, found {}x{}.",
                         kMaxImageSidePx, size[0], size[1]),
             "Give [width, height] in pixels.");
  }
  camera.width = static_cast<int>(size[0]);
  camera.height = static_cast<int>(size[1]);
}

void ReadIntrinsics(const YamlMap& map, Camera& camera) {
  const std::vector<double> k = ReadExactly(map, "intrinsics", 4, "[fu, fv, cu, cv] in pixels");
  const bool focal_fits = std::min(k[0], k[1]) > 5 && k[0] < 3 * k[1] && k[1] < 3 * k[0];
  if (!focal_fits || k[2] <= 0 || k[2] >= camera.width || k[3] <= 0 || k[3] >= camera.height) {
    map.Fail("intrinsics",
             fmt::format("expected two like focal lengths and a centre within the resolution of "
                         "{}x{}, found [{}].",
                         camera.width, camera.height, fmt::join(k, ", ")),
             "Give [fu, fv, cu, cv] in pixels, and the resolution as [width, height].");
  }
  std::ranges::copy(k, camera.intrinsics.data());
}

void ReadDistortion(const YamlMap& map, Camera& camera) {
  const std::string model = Keyword(map.Text("distortion_model"));
  const std::string key =
      map.Has("distortion_coeffs") ? "distortion_coeffs" : "distortion_coefficients";
  size_t usable = 0;
  if (IsOneOf(model, {"radialtangential", "radtan", "plumbbob"})) {
    usable = 5;
  } else if (IsOneOf(model, {"equidistant", "equi", "fisheye", "kannalabrandt", "kb4"})) {
    camera.distortion = Distortion::kEquidistant;
    usable = 4;
  } else if (model != "none") {
    map.Fail("distortion_model",
             fmt::format("expected radial-tangential (radtan), equidistant or none, found {}.",
                         Quoted(map.Text("distortion_model"))),
             "Calibrate with one of those models.");
  }
  if (usable == 0 && !map.Has(key)) return;
  std::vector<double> coefficients = map.Numbers(key);
  const size_t given = coefficients.size();
  while (coefficients.size() > usable && coefficients.back() == 0) coefficients.pop_back();
  if (coefficients.size() > usable || (usable > 0 && given < 4)) {
    map.Fail(
        key,
        fmt::format("expected {} numbers for the model {}, found {}.", usable > 0 ? 4 : 0,
                    Quoted(map.Text("distortion_model")), given),
        "Radial-tangential takes [k1, k2, p1, p2] and perhaps k3; equidistant takes k1 to k4.");
  }
  coefficients.resize(5);
  std::copy_n(coefficients.begin(), 4, camera.intrinsics.data() + 4);
  camera.radial_k3 = coefficients[4];
}

int64_t ReadTimeShift(const YamlMap& map, Warnings& warnings) {
  const std::string key = "timeshift_cam_imu";
  for (const std::string& other : map.Keys()) {
    const std::string word = Keyword(other);
    const bool alike =
        word == "td" || word.starts_with("timeshift") || word.starts_with("timeoffset");
    if (alike && other != key && map.Has(other) && ParseNumber(map.Text(other)) != 0.0) {
      warnings.push_back(map.Describe(other, "ignored, as its sign and unit are not known.",
                                      "Name it " + key + ", in seconds: t_imu = t_cam + shift."));
    }
  }
  const double shift_s = map.Has(key) ? map.Number(key) : 0;
  if (std::abs(shift_s) > 2e9) map.Fail(key, "the shift is out of range.", "Give it in seconds.");
  return ToNanoseconds(shift_s);
}

CameraCalibration ReadCamera(const YamlMap& map, const CameraCalibration* previous,
                             Warnings& warnings) {
  if (map.Has("camera_model") && Keyword(map.Text("camera_model")) != "pinhole") {
    map.Fail("camera_model",
             fmt::format("expected pinhole, found {}.", Quoted(map.Text("camera_model"))),
             "Calibrate as pinhole, with radial-tangential or equidistant distortion.");
  }
  CameraCalibration camera;
  camera.file = map.file();
  ReadResolution(map, camera.model);
  ReadIntrinsics(map, camera.model);
  ReadDistortion(map, camera.model);
  camera.time_shift_ns = ReadTimeShift(map, warnings);
  camera.parent = CameraCalibration::Parent::kImu;
  if (map.Has("T_BS")) {
    camera.parent = CameraCalibration::Parent::kBody;
    camera.T_parent_c = ReadTransform(map, "T_BS");
  } else if (map.Has("T_cam_imu")) {
    camera.T_parent_c = ReadTransform(map, "T_cam_imu").Inverse();
  } else if (map.Has("T_imu_cam")) {
    camera.T_parent_c = ReadTransform(map, "T_imu_cam");
  } else if (previous != nullptr && map.Has("T_cn_cnm1")) {
    camera.parent = previous->parent;
    camera.T_parent_c = previous->T_parent_c * ReadTransform(map, "T_cn_cnm1").Inverse();
  } else {
    map.Fail("T_BS", "neither it nor T_cam_imu is there, so the camera has no place on the rig.",
             "Add it; of Kalibr's files, give camchain-imucam.yaml.");
  }
  return camera;
}

std::optional<ImuNoise> ReadImuNoise(const YamlMap& map, Warnings& warnings) {
  static constexpr std::array<std::pair<const char*, double ImuNoise::*>, 4> kFigures = {{
      {"gyroscope_noise_density", &ImuNoise::gyro_density},
      {"gyroscope_random_walk", &ImuNoise::gyro_walk},
      {"accelerometer_noise_density", &ImuNoise::accel_density},
      {"accelerometer_random_walk", &ImuNoise::accel_walk},
  }};
  if (std::ranges::none_of(kFigures, [&](const auto& figure) { return map.Has(figure.first); })) {
    return std::nullopt;
  }
  ImuNoise noise;
  for (const auto& [key, field] : kFigures) {
    const double value = map.Has(key) ? map.Number(key) : 0;
    if (value < 0 || value > 10) {
      map.Fail(key, fmt::format("expected a density from 0 to 10, found {}.", value),
               "Give it in SI units per square root of a hertz.");
    }
    if (value > 0) {
      noise.*field = value;
    } else {
      warnings.push_back(map.Describe(
          key, fmt::format("missing or zero, so the default of {} is used.", noise.*field),
          "Add the IMU's own figure."));
    }
  }
  return noise;
}

}  // namespace

CalibrationFile ReadCalibrationFile(std::unique_ptr<ByteStream> stream, Warnings& warnings,
                                    int cameras) {
  const YamlMap root = YamlMap::Load(std::move(stream));
  CalibrationFile file;
  file.name = root.file();
  file.simulated = root.Has("simulated") && Keyword(root.Text("simulated")) == "true";
  const std::string type = root.Has("sensor_type") ? Keyword(root.Text("sensor_type")) : "";
  if (type == "camera" || root.Has("intrinsics")) {
    file.cameras[0] = ReadCamera(root, nullptr, warnings);
    return file;
  }
  for (int i = 0; i < cameras; ++i) {
    const std::optional<YamlMap> camera = root.Child(fmt::format("cam{}", i));
    if (!camera) continue;
    file.is_chain = true;
    const bool follows = i > 0 && file.cameras[i - 1];
    file.cameras[i] = ReadCamera(*camera, follows ? &*file.cameras[i - 1] : nullptr, warnings);
  }
  const YamlMap imu = root.Child("imu0").value_or(root);
  file.imu_noise = ReadImuNoise(imu, warnings);
  file.is_imu = type == "imu" || file.imu_noise;
  if (imu.Has("T_BS")) file.T_b_s = ReadTransform(imu, "T_BS");
  return file;
}

}  // namespace rivio::dataset
