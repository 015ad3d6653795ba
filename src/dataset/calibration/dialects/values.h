#pragma once

#include <array>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "dataset/calibration/dialects/dialects.h"

// The checked values that the files of all tools are made of.
namespace rivio::dataset {

bool IsOneOf(std::string_view word, std::initializer_list<std::string_view> words);

/// The value of the first of those keys that has one.
YamlNode AnyOf(const YamlNode& map, std::initializer_list<std::string_view> keys);

/// `layout` says what is expected.
std::vector<double> ReadExactly(const YamlNode& node, size_t count, std::string_view layout);
/// The values of those keys of `map`, each after `prefix`.
std::vector<double> ReadEach(const YamlNode& map, std::initializer_list<std::string_view> keys,
                             std::string_view prefix = "");
double NumberOr(const YamlNode& node, double absent);
std::optional<std::string> TextIfGiven(const YamlNode& node);

Eigen::Matrix3d ReadMatrix3(const YamlNode& node);
/// Refuses what is not rigid, in the name of `node`.
Pose CheckedPose(const YamlNode& node, Pose pose);
/// A 4x4 or 3x4 matrix.
Pose ReadTransform(const YamlNode& node);

/// A camera with only its size.
Camera CameraOfSize(const YamlNode& node, double width, double height);
/// The same, from [width, height].
Camera ReadResolution(const YamlNode& node);
/// `fx_fy_cx_cy` are checked against the camera's size.
void SetPinhole(const YamlNode& node, std::span<const double> fx_fy_cx_cy, Camera& camera);
/// A rational lens without a divisor becomes radial-tangential.
void SetCheckedLens(const YamlNode& node, Distortion distortion, std::vector<double> coefficients,
                    Camera& camera);

struct PinholeLens {
  Distortion distortion = Distortion::kRadialTangential;
  size_t fewest_coefficients = 0;
  size_t most_coefficients = 0;
};
/// For a `distortion_model` as Kalibr, ROS or ASL spell it.
std::optional<PinholeLens> PinholeLensNamed(std::string_view model);
/// `name` is the value of `model`, or what stands in for it.
void ReadPinholeLens(const YamlNode& model, const std::string& name, const YamlNode& coefficients,
                     Camera& camera);

int64_t CheckedTimeOffset(const YamlNode& node, double shift_s);
double CheckedReadout(const YamlNode& node, double readout_s);

/// From the gyroscope's noise and walk, and the accelerometer's. Each may be a list, with a value
/// for each axis. Nothing if all are absent.
std::optional<DeclaredImuNoise> ReadImuNoise(const DialectInput& input,
                                             const std::array<YamlNode, 4>& figures,
                                             NoiseForm form = NoiseForm::kDensities);

}  // namespace rivio::dataset
