#include "from_python.h"

#include <fmt/format.h>
#include <pybind11/numpy.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <span>

#include "common/text/nearest_name.h"
#include "dataset/input_limits.h"
#include "geometry/cameras/lens.h"
#include "geometry/frame_features.h"
#include "rivio/common/error.h"

namespace rivio::python {
namespace {

namespace py = pybind11;

constexpr py::ssize_t kAnyLength = -1;

/// The field's numbers, row after row.
template <typename Number>
std::vector<Number> NumbersIn(const py::handle& owner, const char* field,
                              std::vector<py::ssize_t> shape) {
  const auto refuse = [&](std::string_view cause) {
    return InputError(fmt::format(
        "{}.{} {}.", py::type::of(owner).attr("__name__").cast<std::string>(), field, cause));
  };
  const py::array given = py::array::ensure(owner.attr(field));
  // A double cannot hold today's date in nanoseconds, so whole numbers must come as such.
  const std::string_view kinds = std::is_integral_v<Number> ? "iu" : "iuf";
  if (!given || (given.size() > 0 && kinds.find(given.dtype().kind()) == std::string_view::npos)) {
    throw refuse(std::is_integral_v<Number> ? "must be of an integer type" : "must hold numbers");
  }
  const std::vector<py::ssize_t> found(given.shape(), given.shape() + given.ndim());
  if (!shape.empty() && shape[0] == kAnyLength) shape[0] = found.empty() ? 1 : found[0];
  if (given.size() == 0 && !shape.empty() && shape[0] == 0) return {};
  if (found != shape) {
    throw refuse(fmt::format("has the shape ({}), and needs ({})", fmt::join(found, ", "),
                             fmt::join(shape, ", ")));
  }
  const py::array_t<Number, py::array::c_style | py::array::forcecast> array(given);
  std::vector<Number> numbers(array.data(), array.data() + array.size());
  const auto is_usable = [](Number number) {
    return std::is_integral_v<Number> ||
           std::abs(static_cast<double>(number)) <= dataset::kMaxTableNumber;
  };
  if (!std::ranges::all_of(numbers, is_usable))
    throw refuse("holds a number that is not finite, or is absurdly large");
  return numbers;
}

/// The same for a field that may be None, which stands for zeros.
template <typename Number>
std::vector<Number> NumbersOrZerosIn(const py::handle& owner, const char* field,
                                     const std::vector<py::ssize_t>& shape) {
  if (!owner.attr(field).is_none()) return NumbersIn<Number>(owner, field, shape);
  return std::vector<Number>(shape.front() * (shape.size() > 1 ? shape[1] : 1));
}

template <typename Number>
Number NumberIn(const py::handle& owner, const char* field) {
  return NumbersIn<Number>(owner, field, {}).front();
}

void Require(bool holds, const char* message) {
  if (!holds) throw InputError(message);
}

void ReadLens(const py::handle& camera, Camera& model) {
  const std::string name = py::str(camera.attr("model"));
  const std::vector<double> coefficients = NumbersIn<double>(camera, "distortion", {kAnyLength});
  std::vector<std::string> names;
  for (const Distortion distortion : AllDistortions()) {
    const Lens& lens = LensOf(distortion);
    if (names.emplace_back(lens.name) != name) continue;
    if (coefficients.size() > lens.coefficients) {
      throw InputError(fmt::format("Camera.distortion has {} numbers, and a {} lens takes {}.",
                                   coefficients.size(), name, lens.coefficient_names));
    }
    SetLens(distortion, coefficients, model);
    if (const std::optional<std::string> fault = FaultOfLens(model))
      throw InputError("Camera.distortion: " + *fault);
    return;
  }
  throw InputError(UnknownNameMessage("camera model", name, names));
}

RigCamera CameraFrom(const py::handle& camera) {
  constexpr int64_t kLongestSidePx = 65'536;
  constexpr double kLongestDelayS = 0.1;
  RigCamera mounted;
  Camera& model = mounted.model;
  for (const auto& [field, side] :
       {std::pair("width", &model.width), std::pair("height", &model.height)}) {
    const auto pixels = NumberIn<int64_t>(camera, field);
    Require(pixels > 0 && pixels <= kLongestSidePx,
            "Camera.width and Camera.height must be from 1 to 65536.");
    *side = static_cast<int>(pixels);
  }
  std::ranges::copy(NumbersIn<double>(camera, "intrinsics", {4}), model.intrinsics.data());
  Require(model.intrinsics[0] > 0 && model.intrinsics[1] > 0,
          "Camera.intrinsics must be fx, fy, cx and cy, with positive focal lengths.");
  ReadLens(camera, model);

  const std::vector<double> matrix = NumbersIn<double>(camera, "T_imu_camera", {4, 4});
  Pose& T_i_c = mounted.T_i_c;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) T_i_c.R(i, j) = matrix[4 * i + j];
    T_i_c.p[i] = matrix[4 * i + 3];
  }
  const bool is_affine = std::ranges::equal(std::span(matrix).last(4), std::array{0, 0, 0, 1});
  Require(is_affine && T_i_c.R.isUnitary(1e-4) && T_i_c.R.determinant() > 0,
          "Camera.T_imu_camera is no rigid transformation. Its last row must be 0, 0, 0, 1, below "
          "a rotation.");
  mounted.time_offset_s = NumberIn<double>(camera, "time_offset_s");
  mounted.readout_s = NumberIn<double>(camera, "readout_s");
  Require(std::max(std::abs(mounted.time_offset_s), std::abs(mounted.readout_s)) <= kLongestDelayS,
          "Camera.time_offset_s and Camera.readout_s must be within 0.1 s of zero.");
  return mounted;
}

}  // namespace

Rig RigFrom(const py::handle& rig) {
  Rig read;
  for (const py::handle camera : rig.attr("cameras")) read.cameras.push_back(CameraFrom(camera));
  Require(!read.cameras.empty() && read.cameras.size() <= kMaxCameras,
          "Rig.cameras must hold one or two cameras.");
  const py::object noise = rig.attr("imu_noise");
  const auto figure = [&noise](const char* field) {
    const auto value = NumberIn<double>(noise, field);
    Require(value >= 0, "ImuNoise holds a negative figure.");
    return value;
  };
  read.imu_noise = {figure("gyro_density"), figure("gyro_walk"), figure("accel_density"),
                    figure("accel_walk")};
  return read;
}

std::vector<ImuSample> ImuFrom(const py::handle& imu) {
  const std::vector<int64_t> stamps = NumbersIn<int64_t>(imu, "t_ns", {kAnyLength});
  Require(stamps.size() >= 2, "Imu needs at least two samples.");
  Require(stamps.front() >= 0, "Imu.t_ns must not be negative.");
  const std::vector<double> gyro = NumbersIn<double>(imu, "gyro_radps", {std::ssize(stamps), 3});
  const std::vector<double> accel = NumbersIn<double>(imu, "accel_mps2", {std::ssize(stamps), 3});
  const std::vector<double> extra =
      NumbersOrZerosIn<double>(imu, "extra_density", {std::ssize(stamps), 2});
  std::vector<ImuSample> samples(stamps.size());
  for (size_t i = 0; i < samples.size(); ++i) {
    if (i > 0 && stamps[i] <= stamps[i - 1]) {
      throw InputError(fmt::format("Imu.t_ns must rise, and does not at row {}.", i));
    }
    samples[i] = {stamps[i], Eigen::Vector3d(&gyro[3 * i]), Eigen::Vector3d(&accel[3 * i]),
                  static_cast<float>(extra[2 * i]), static_cast<float>(extra[2 * i + 1])};
  }
  return samples;
}

TrackedFrame FrameFrom(const py::handle& features, const Rig& rig) {
  const std::vector<int64_t> ids = NumbersIn<int64_t>(features, "track_id", {kAnyLength});
  const std::vector<double> pixels = NumbersIn<double>(features, "pixel", {std::ssize(ids), 2});
  const std::vector<int64_t> cameras =
      NumbersOrZerosIn<int64_t>(features, "camera", {std::ssize(ids)});
  TrackedFrame frame = {NumberIn<int64_t>(features, "t_ns"), std::vector<Observation>(ids.size())};
  for (size_t i = 0; i < ids.size(); ++i) {
    Require(cameras[i] >= 0 && cameras[i] < std::ssize(rig.cameras),
            "Features.camera names a camera that the rig lacks.");
    frame.observations[i] = {ids[i], static_cast<int>(cameras[i]),
                             static_cast<float>(pixels[2 * i]),
                             static_cast<float>(pixels[2 * i + 1])};
  }
  std::ranges::sort(frame.observations, {}, ObservationOrder);
  const auto repeated = std::ranges::adjacent_find(frame.observations, {}, ObservationOrder);
  if (repeated != frame.observations.end()) {
    throw InputError(
        fmt::format("Features.track_id has {} twice for one camera.", repeated->track_id));
  }
  return frame;
}

}  // namespace rivio::python
