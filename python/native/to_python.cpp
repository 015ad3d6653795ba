#include "to_python.h"

#include <pybind11/stl.h>

#include <Eigen/Geometry>
#include <algorithm>

#include "geometry/cameras/lens.h"

namespace rivio::python {
namespace {

template <typename Items, typename Part>
py::array VectorsOf(const Items& items, Part part) {
  return RowsOf<double>(items, {3}, [&](const auto& item, double* row) {
    std::copy_n(std::invoke(part, item).data(), 3, row);
  });
}

py::dict PoseFields(const Trajectory& trajectory) {
  py::dict fields;
  fields["t_ns"] = trajectory.has_stamps ? py::object(StampsOf(trajectory.poses)) : py::none();
  fields["position_m"] =
      VectorsOf(trajectory.poses, [](const StampedPose& pose) { return pose.T_w_i.p; });
  const auto quaternion = [](const StampedPose& pose, double* row) {
    std::copy_n(Eigen::Quaterniond(pose.T_w_i.R).coeffs().data(), 4, row);
  };
  fields["quaternion_xyzw"] = trajectory.has_orientations
                                  ? py::object(RowsOf<double>(trajectory.poses, {4}, quaternion))
                                  : py::none();
  return fields;
}

template <typename State>
void AddMotionFields(const std::vector<State>& states, bool with_biases, const py::dict& fields) {
  fields["velocity_mps"] = VectorsOf(states, &State::v_w_mps);
  if (!with_biases) return;
  fields["gyro_bias_radps"] = VectorsOf(states, &State::gyro_bias_radps);
  fields["accel_bias_mps2"] = VectorsOf(states, &State::accel_bias_mps2);
}

}  // namespace

py::str Text(std::string_view text) {
  return py::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace");
}

py::list TextsOf(const Warnings& warnings) {
  py::list texts;
  for (const Problem& problem : warnings) texts.append(Text(problem.Text()));
  return texts;
}

py::dict TrajectoryFields(const TrajectoryFile& file) {
  py::dict fields = PoseFields(file.trajectory);
  if (!file.motion.empty()) AddMotionFields(file.motion, file.has_biases, fields);
  fields["warnings"] = TextsOf(file.warnings);
  return fields;
}

py::dict EstimatesFields(const EstimatorResult& result) {
  Trajectory trajectory;
  std::vector<NavState> states;
  for (const StateEstimate& estimate : result.estimates) {
    trajectory.poses.push_back({estimate.t_ns, estimate.state.T_w_i});
    states.push_back(estimate.state);
  }
  py::dict fields = PoseFields(trajectory);
  AddMotionFields(states, /*with_biases=*/true, fields);
  fields["pose_covariance"] =
      RowsOf<double>(result.estimates, {6, 6}, [](const StateEstimate& estimate, double* row) {
        std::copy_n(estimate.pose_covariance.data(), 36, row);
      });
  fields["warnings"] = result.doubts;
  return fields;
}

py::dict ImuFields(std::span<const ImuSample> samples) {
  py::dict fields;
  fields["t_ns"] = StampsOf(samples);
  fields["gyro_radps"] = VectorsOf(samples, &ImuSample::gyro_radps);
  fields["accel_mps2"] = VectorsOf(samples, &ImuSample::accel_mps2);
  fields["extra_density"] = RowsOf<double>(samples, {2}, [](const ImuSample& sample, double* row) {
    row[0] = sample.extra_gyro_density;
    row[1] = sample.extra_accel_density;
  });
  return fields;
}

py::dict FeaturesFields(const TrackedFrame& frame) {
  const std::vector<Observation>& all = frame.observations;
  py::dict fields;
  fields["t_ns"] = frame.t_ns;
  fields["track_id"] =
      RowsOf<int64_t>(all, {}, [](const Observation& one, int64_t* row) { *row = one.track_id; });
  fields["camera"] =
      RowsOf<int64_t>(all, {}, [](const Observation& one, int64_t* row) { *row = one.camera; });
  fields["pixel"] = RowsOf<double>(all, {2}, [](const Observation& one, double* row) {
    row[0] = one.u_px;
    row[1] = one.v_px;
  });
  return fields;
}

py::dict CameraFields(const RigCamera& camera) {
  const Camera& model = camera.model;
  py::dict fields;
  fields["width"] = model.width;
  fields["height"] = model.height;
  fields["intrinsics"] = std::vector(model.intrinsics.data(), model.intrinsics.data() + 4);
  fields["T_imu_camera"] = RowsOf<double>(std::array{0, 1, 2, 3}, {4}, [&](int i, double* row) {
    for (int j = 0; j < 3; ++j) row[j] = i < 3 ? camera.T_i_c.R(i, j) : 0;
    row[3] = i < 3 ? camera.T_i_c.p[i] : 1;
  });
  fields["model"] = LensOf(model.distortion).name;
  fields["distortion"] = LensCoefficients(model);
  fields["time_offset_s"] = camera.time_offset_s;
  fields["readout_s"] = camera.readout_s;
  return fields;
}

py::dict ImuNoiseFields(const ImuNoise& noise) {
  py::dict fields;
  fields["gyro_density"] = noise.gyro_density;
  fields["gyro_walk"] = noise.gyro_walk;
  fields["accel_density"] = noise.accel_density;
  fields["accel_walk"] = noise.accel_walk;
  return fields;
}

py::object ImageArray(const GreyImage& image) {
  if (image.empty()) return py::none();
  return py::array(py::dtype::of<uint8_t>(), std::vector<py::ssize_t>{image.height, image.width},
                   image.pixels.data());
}

}  // namespace rivio::python
