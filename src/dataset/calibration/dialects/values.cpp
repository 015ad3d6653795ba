#include "dataset/calibration/dialects/values.h"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>

#include "common/lists.h"
#include "common/text/strings.h"
#include "common/time.h"
#include "dataset/input_limits.h"
#include "geometry/cameras/lens.h"
#include "rivio/geometry/so3.h"

namespace rivio::dataset {
namespace {

void RefuseDecimalComma(const YamlNode& list, std::string_view before = "") {
  if (const auto pair = list.DecimalComma()) {
    list.Fail(
        fmt::format("{}{} may be two numbers, or one with a decimal comma.", before, Quoted(*pair)),
        "Write each number with a point, as in [-0.28, 0.0].");
  }
}

}  // namespace

Place DialectInput::FileNamedBy(const YamlNode& node) const {
  if (folder) {
    const std::filesystem::path name = node.Text();
    // The path is often that of the machine which the file came from.
    for (const std::filesystem::path& path : {name, name.filename()}) {
      Place file = {folder->volume, (folder->path / path).lexically_normal()};
      if (file.volume->HasFile(file.path)) return file;
    }
  }
  node.Fail(fmt::format("there is no file {}.", Quoted(node.Text())), "Put it beside this one.");
}

std::vector<size_t> DialectInput::ChooseCameras(const std::vector<YamlNode>& topic_keys) const {
  const std::vector<std::optional<std::string>> named = Mapped(topic_keys, TextIfGiven);
  std::vector<size_t> entries;
  for (const size_t entry : MatchCameras(topics, named)) {
    if (entries.size() == cameras || entry >= named.size()) break;
    const std::string& chosen = topics.chosen[entries.size()];
    const auto is_named = [&](const std::string& topic) {
      return named[entry] && AreOfOneCamera(topic, *named[entry]);
    };
    if (!chosen.empty() && !is_named(chosen) && std::ranges::any_of(topics.others, is_named)) {
      topic_keys[entry].Fail(
          fmt::format("this is the bag's camera on {}, and none in the file is that on {}.",
                      Quoted(*named[entry]), Quoted(chosen)),
          "Give that camera's calibration; or, if the two are one, change the topic here.");
    }
    entries.push_back(entry);
  }
  return entries;
}

YamlNode AnyOf(const YamlNode& map, std::initializer_list<std::string_view> keys) {
  YamlNode found = map[*keys.begin()];
  for (const std::string_view key : keys) {
    if (map.Has(key) && !found.has_value()) found = map[key];
  }
  return found;
}

bool IsOneOf(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::vector<double> ReadExactly(const YamlNode& node, size_t count, std::string_view layout) {
  std::vector<double> numbers = node.Numbers();
  if (numbers.size() != count) {
    const std::string cause = fmt::format("expected {} numbers, found {}.", count, numbers.size());
    if (numbers.size() > count) RefuseDecimalComma(node, cause + " ");
    node.Fail(cause, fmt::format("Give {}.", layout));
  }
  return numbers;
}

std::vector<double> ReadEach(const YamlNode& map, std::initializer_list<std::string_view> keys,
                             std::string_view prefix) {
  return Mapped(
      keys, [&](std::string_view key) { return map[std::string(prefix).append(key)].Number(); });
}

double NumberOr(const YamlNode& node, double absent) {
  return node.has_value() ? node.Number() : absent;
}

std::optional<std::string> TextIfGiven(const YamlNode& node) {
  return node.is_scalar() && !node.Text().empty() ? std::optional(node.Text()) : std::nullopt;
}

Eigen::Matrix3d ReadMatrix3(const YamlNode& node) {
  const std::vector<double> numbers = ReadExactly(node, 9, "a 3x3 matrix, row by row");
  return Eigen::Matrix3d(numbers.data()).transpose();
}

Pose CheckedPose(const YamlNode& node, Pose pose) {
  const Eigen::Matrix3d gram = pose.R.transpose() * pose.R;
  double error = 0;
  for (int i = 0; i < 9; ++i) error = std::max(error, std::abs(gram(i) - (i % 4 == 0 ? 1 : 0)));
  // Allows for a matrix that was typed with three decimals.
  if (error > 3e-3 || !(pose.R.determinant() > 0)) {
    node.Fail(fmt::format("not a rigid transform: expected an orthonormal rotation with "
                          "determinant 1, found determinant {:.4g} and R'R off the identity by "
                          "{:.2g}.",
                          pose.R.determinant(), error),
              "Look for a mistyped number or sign.");
  }
  if (error > 1e-9) pose.R = Renormalised(Renormalised(pose.R));
  constexpr double kLongestLeverM = 20;
  if (!(pose.p.norm() <= kLongestLeverM)) {
    node.Fail(fmt::format("expected a translation under {} m, found {:.4g}.", kLongestLeverM,
                          pose.p.norm()),
              "Give it in metres.");
  }
  return pose;
}

Pose ReadTransform(const YamlNode& node) {
  std::vector<double> T = node.Numbers();
  if (T.size() != 12) {
    T = ReadExactly(node, 16, "a 4x4 matrix, row by row");
    if (std::hypot(T[12], T[13], T[14]) + std::abs(T[15] - 1) > 1e-6) {
      node.Fail(fmt::format("not a rigid transform: expected a last row of [0, 0, 0, 1], found "
                            "[{}, {}, {}, {}].",
                            T[12], T[13], T[14], T[15]),
                "Give the matrix row by row: is it transposed?");
    }
  }
  Pose pose;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) pose.R(row, column) = T[4 * row + column];
    pose.p[row] = T[4 * row + 3];
  }
  return CheckedPose(node, pose);
}

Camera CameraOfSize(const YamlNode& node, double width, double height) {
  for (const double side : {width, height}) {
    if (side >= 16 && side <= kMaxImageSidePx && side == std::floor(side)) continue;
    node.Fail(fmt::format("expected whole numbers from 16 to the limit of {}, found {}x{}.",
                          kMaxImageSidePx, width, height),
              "Give the width and the height in pixels.");
  }
  return {.width = static_cast<int>(width), .height = static_cast<int>(height)};
}

Camera ReadResolution(const YamlNode& node) {
  const std::vector<double> size = ReadExactly(node, 2, "[width, height]");
  return CameraOfSize(node, size[0], size[1]);
}

void SetPinhole(const YamlNode& node, std::span<const double> fx_fy_cx_cy, Camera& camera) {
  const std::span<const double> k = fx_fy_cx_cy;
  const bool focal_fits = std::min(k[0], k[1]) > 5 && k[0] < 3 * k[1] && k[1] < 3 * k[0];
  if (!focal_fits || k[2] <= 0 || k[2] >= camera.width || k[3] <= 0 || k[3] >= camera.height) {
    node.Fail(fmt::format("expected two like focal lengths and a centre within the resolution of "
                          "{}x{}, found [{}, {}, {}, {}].",
                          camera.width, camera.height, k[0], k[1], k[2], k[3]),
              "Give [fu, fv, cu, cv] in pixels, and the resolution as [width, height].");
  }
  std::copy_n(k.begin(), 4, camera.intrinsics.data());
}

void SetCheckedLens(const YamlNode& node, Distortion distortion, std::vector<double> coefficients,
                    Camera& camera) {
  while (!coefficients.empty() && coefficients.back() == 0) coefficients.pop_back();
  if (distortion == Distortion::kRational &&
      coefficients.size() <= kRadialTangentialLens.coefficients) {
    distortion = Distortion::kRadialTangential;
  }
  SetLens(distortion, coefficients, camera);
  if (const auto fault = FaultOfLens(camera)) node.Fail(*fault, "Are the numbers in order?");
}

std::optional<PinholeLens> PinholeLensNamed(std::string_view model) {
  const std::string word = Keyword(model);
  if (IsOneOf(word, {"radialtangential", "radtan", "plumbbob", "brownconrady", "rational",
                     "rationalpolynomial", "radtan8", "radialtangential8", "plumbbob8"})) {
    return PinholeLens{Distortion::kRational, 4, 8};
  }
  if (IsOneOf(word, {"equidistant", "equi", "fisheye", "kannalabrandt", "kannalabrandt4", "kb4"})) {
    return PinholeLens{Distortion::kEquidistant, 4, 4};
  }
  if (word == "fov") return PinholeLens{Distortion::kFieldOfView, 1, 1};
  return word == "none" ? std::optional(PinholeLens()) : std::nullopt;
}

void ReadPinholeLens(const YamlNode& model, const std::string& name, const YamlNode& coefficients,
                     Camera& camera) {
  const std::optional<PinholeLens> lens = PinholeLensNamed(name);
  if (!lens) {
    model.Fail(
        fmt::format("expected radial-tangential (radtan), rational, equidistant, fov or none, "
                    "found {}.",
                    Quoted(name)),
        "Calibrate with one of those models.");
  }
  const size_t most = lens->most_coefficients;
  if (most == 0 && !coefficients.has_value()) return;
  std::vector<double> numbers = coefficients.Numbers();
  const size_t given = numbers.size();
  // The count does not betray a decimal comma here, unless there is no number to spare.
  const auto is_fraction = [](double number) { return number != std::floor(number); };
  if (given > lens->fewest_coefficients || std::ranges::count_if(numbers, is_fraction) < 2)
    RefuseDecimalComma(coefficients);
  while (numbers.size() > most && numbers.back() == 0) numbers.pop_back();
  if (numbers.size() > most || given < lens->fewest_coefficients) {
    coefficients.Fail(
        fmt::format("expected {} numbers for the model {}, found {}.",
                    most > 4 ? "4, 5 or 8" : std::to_string(most), Quoted(name), given),
        "Radial-tangential takes [k1, k2, p1, p2] and perhaps k3, rational also k4 "
        "to k6, equidistant k1 to k4, and fov w.");
  }
  SetCheckedLens(coefficients, lens->distortion, numbers, camera);
}

int64_t CheckedTimeOffset(const YamlNode& node, double shift_s) {
  if (std::abs(shift_s) > 2e9) node.Fail("the shift is out of range.", "Check its unit.");
  return ToNanoseconds(shift_s);
}

double CheckedReadout(const YamlNode& node, double readout_s) {
  constexpr double kLongestS = 0.25;
  if (std::abs(readout_s) <= kLongestS) return readout_s;
  node.Fail(fmt::format("that makes {:.3g} s from the first row to the last, where no more than {} "
                        "s is expected.",
                        readout_s, kLongestS),
            "Give it in seconds.");
}

std::optional<DeclaredImuNoise> ReadImuNoise(const DialectInput& input,
                                             const std::array<YamlNode, 4>& figures,
                                             NoiseForm form) {
  if (std::none_of(figures.begin(), figures.end(), std::mem_fn(&YamlNode::has_value))) return {};
  DeclaredImuNoise noise = {ImuNoise(), form};
  const std::array fields = {&noise.figures.gyro_density, &noise.figures.gyro_walk,
                             &noise.figures.accel_density, &noise.figures.accel_walk};
  for (size_t i = 0; i < fields.size(); ++i) {
    const YamlNode& node = figures[i];
    double value = node.is_scalar() ? node.Number() : 0;
    if (node.has_value() && !node.is_scalar()) {
      RefuseDecimalComma(node);
      for (const double axis : node.Numbers()) value = std::max(value, axis);
    }
    if (value < 0 || value > 10) {
      node.Fail(fmt::format("expected a density from 0 to 10, found {}.", value),
                "Give it in SI units per square root of a hertz.");
    }
    if (value > 0) {
      *fields[i] = value;
      continue;
    }
    // The default is a density, and so cannot be converted along with the other.
    const bool is_walk = i % 2 == 1;
    if (form != NoiseForm::kDensities && !is_walk)
      node.Fail("missing or zero.", "Add the IMU's own figure.");
    input.Warn(node, fmt::format("missing or zero, so the default of {} is used.", *fields[i]),
               "Add the IMU's own figure.");
    if (is_walk) *fields[i] = 0;
  }
  return noise;
}

}  // namespace rivio::dataset
