#include "dataset/formats/asl/asl_files.h"

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <cerrno>
#include <fstream>

#include "common/text/numbers.h"
#include "common/text/strings.h"
#include "common/time.h"
#include "dataset/calibration/lens_yaml.h"
#include "dataset/images/image_codec.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {
namespace {

/// The start of a sensor.yaml.
std::string SensorYaml(std::string_view type, const Pose& T_b_s) {
  std::string text = fmt::format("sensor_type: {}\nT_BS:\n  cols: 4\n  rows: 4\n  data: [", type);
  for (int row = 0; row < 3; ++row) {
    text += fmt::format("{}, {}, {}, {},\n         ", T_b_s.R(row, 0), T_b_s.R(row, 1),
                        T_b_s.R(row, 2), T_b_s.p[row]);
  }
  return text + "0, 0, 0, 1]\n";
}

std::string GroundTruthHeader(size_t values) {
  std::string text = "#timestamp [ns],p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m]";
  if (values >= kPoseValues) text += ",q_RS_w [],q_RS_x [],q_RS_y [],q_RS_z []";
  if (values >= kMotionValues) text += ",v_RS_R_x [m s^-1],v_RS_R_y [m s^-1],v_RS_R_z [m s^-1]";
  if (values >= kStateValues) {
    text +=
        ",b_w_RS_S_x [rad s^-1],b_w_RS_S_y [rad s^-1],b_w_RS_S_z [rad s^-1],"
        "b_a_RS_S_x [m s^-2],b_a_RS_S_y [m s^-2],b_a_RS_S_z [m s^-2]";
  }
  return text + "\n";
}

std::string GroundTruthRow(const StateEstimate& row, size_t values) {
  const NavState& state = row.state;
  const Eigen::Quaterniond q(state.T_w_i.R);
  const Eigen::Vector3d& p = state.T_w_i.p;
  std::vector<double> all = {p.x(), p.y(), p.z(), q.w(), q.x(), q.y(), q.z()};
  for (const auto* more : {&state.v_w_mps, &state.gyro_bias_radps, &state.accel_bias_mps2}) {
    all.insert(all.end(), more->data(), more->data() + 3);
  }
  return fmt::format("{},{}\n", row.t_ns, JoinNumbers(std::span(all).first(values), ","));
}

}  // namespace

void WriteSequenceFile(const std::filesystem::path& file, std::string_view bytes) {
  std::error_code error;
  std::filesystem::create_directories(file.parent_path(), error);
  if (!error) {
    std::ofstream out(file, std::ios::binary);
    out << bytes;
    out.close();
    if (out) return;
    error.assign(errno, std::generic_category());
  }
  throw DatasetError(
      fmt::format("{}: cannot be written: {}.", Printable(file.string()), error.message()),
      "Choose a writable folder with enough room.");
}

std::string ImuYaml(const std::optional<ImuNoise>& noise, bool simulated) {
  std::string text = SensorYaml("imu", Pose());
  if (noise) {
    text += fmt::format(
        "gyroscope_noise_density: {}\ngyroscope_random_walk: {}\n"
        "accelerometer_noise_density: {}\naccelerometer_random_walk: {}\n",
        noise->gyro_density, noise->gyro_walk, noise->accel_density, noise->accel_walk);
  }
  return simulated ? text + "simulated: true\n" : text;
}

std::string ImuTable(std::span<const ImuSample> log) {
  std::string text =
      "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
      "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]\n";
  for (const ImuSample& sample : log) {
    text += fmt::format("{},{},{}\n", sample.t_ns, JoinNumbers({sample.gyro_radps.data(), 3}, ","),
                        JoinNumbers({sample.accel_mps2.data(), 3}, ","));
  }
  return text;
}

void WriteCameraCalibration(const std::filesystem::path& folder, const RigCamera& camera,
                            std::optional<int64_t> time_shift_ns) {
  const Camera& model = camera.model;
  std::string text = SensorYaml("camera", camera.T_i_c);
  text += fmt::format("resolution: [{}, {}]\n{}", model.width, model.height, LensYaml(model));
  if (time_shift_ns) text += fmt::format("timeshift_cam_imu: {}\n", FormatSeconds(*time_shift_ns));
  if (camera.readout_s != 0)
    text += fmt::format("line_delay: {}\n", camera.readout_s / model.height);
  WriteSequenceFile(folder / "sensor.yaml", text);
  if (camera.mask) WriteSequenceFile(folder / "mask.png", EncodePng(*camera.mask));
}

void WriteGroundTruthFolder(const std::filesystem::path& mav0, const Indexed<StateEstimate>& rows,
                            size_t values, std::string_view sensor_type,
                            const Eigen::Vector3d& marker_i_m) {
  std::string text = GroundTruthHeader(values);
  for (size_t i = 0; i < rows.count; ++i) text += GroundTruthRow(rows.at(i), values);
  const std::filesystem::path folder = mav0 / "state_groundtruth_estimate0";
  WriteSequenceFile(folder / "data.csv", text);
  WriteSequenceFile(folder / "sensor.yaml",
                    SensorYaml(sensor_type, {Eigen::Matrix3d::Identity(), marker_i_m}));
}

}  // namespace rivio::dataset
