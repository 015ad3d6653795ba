#include "rivio/dataset/asl_writer.h"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <cerrno>
#include <fstream>

#include "dataset/images/image_codec.h"
#include "dataset/text.h"
#include "rivio/common/time.h"
#include "rivio/dataset/problem.h"

namespace rivio {
namespace {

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
      fmt::format("{}: cannot be written: {}.", dataset::Printable(file.string()), error.message()),
      "Choose a writable folder with enough room.");
}

template <typename Vector>
std::string JoinNumbers(const Vector& vector, std::string_view separator) {
  return fmt::format("{}", fmt::join(vector.data(), vector.data() + vector.size(), separator));
}

std::string SensorYamlStart(std::string_view type, const Pose& T_b_s) {
  std::string text = fmt::format("sensor_type: {}\nT_BS:\n  cols: 4\n  rows: 4\n  data: [", type);
  for (int row = 0; row < 3; ++row) {
    text += fmt::format("{}, {}, {}, {},\n         ", T_b_s.R(row, 0), T_b_s.R(row, 1),
                        T_b_s.R(row, 2), T_b_s.p[row]);
  }
  return text + "0, 0, 0, 1]\n";
}

std::string CameraYaml(const MountedCamera& camera, int64_t time_shift_ns) {
  const Camera& model = camera.model;
  std::string text = SensorYamlStart("camera", camera.T_i_c);
  text += fmt::format(
      "resolution: [{}, {}]\ncamera_model: pinhole\nintrinsics: [{}]\ndistortion_model: {}\n"
      "distortion_coefficients: [{}{}]\n",
      model.width, model.height, JoinNumbers(model.intrinsics.head<4>(), ", "),
      model.distortion == Distortion::kEquidistant ? "equidistant" : "radial-tangential",
      JoinNumbers(model.intrinsics.tail<4>(), ", "),
      model.radial_k3 != 0 ? fmt::format(", {}", model.radial_k3) : "");
  if (time_shift_ns != 0)
    text += fmt::format("timeshift_cam_imu: {}\n", FormatSeconds(time_shift_ns));
  return text;
}

std::string ImuYaml(const ImuNoise& noise, bool simulated) {
  return SensorYamlStart("imu", Pose()) +
         fmt::format(
             "gyroscope_noise_density: {}\ngyroscope_random_walk: {}\n"
             "accelerometer_noise_density: {}\naccelerometer_random_walk: {}\n{}",
             noise.gyro_density, noise.gyro_walk, noise.accel_density, noise.accel_walk,
             simulated ? "simulated: true\n" : "");
}

std::string CameraFolderName(size_t camera) {
  return fmt::format("cam{}", camera);
}

}  // namespace

AslWriter::AslWriter(const std::filesystem::path& folder, const Rig& rig, bool simulated,
                     int64_t time_shift_ns)
    : mav0_(folder / "mav0"), cameras_(rig.cameras.size()), time_shift_ns_(time_shift_ns) {
  WriteSequenceFile(mav0_ / "imu0/sensor.yaml", ImuYaml(rig.imu_noise, simulated));
  for (size_t i = 0; i < cameras_; ++i) {
    WriteSequenceFile(mav0_ / CameraFolderName(i) / "sensor.yaml",
                      CameraYaml(rig.cameras[i], time_shift_ns));
  }
}

void AslWriter::WriteImu(std::span<const ImuSample> log) const {
  std::string text =
      "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
      "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]\n";
  for (const ImuSample& sample : log) {
    text += fmt::format("{},{},{}\n", sample.t_ns, JoinNumbers(sample.gyro_radps, ","),
                        JoinNumbers(sample.accel_mps2, ","));
  }
  WriteSequenceFile(mav0_ / "imu0/data.csv", text);
}

void AslWriter::WriteGroundTruth(std::span<const StateEstimate> states) const {
  std::string text =
      "#timestamp [ns],p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m],"
      "q_RS_w [],q_RS_x [],q_RS_y [],q_RS_z [],"
      "v_RS_R_x [m s^-1],v_RS_R_y [m s^-1],v_RS_R_z [m s^-1],"
      "b_w_RS_S_x [rad s^-1],b_w_RS_S_y [rad s^-1],b_w_RS_S_z [rad s^-1],"
      "b_a_RS_S_x [m s^-2],b_a_RS_S_y [m s^-2],b_a_RS_S_z [m s^-2]\n";
  for (const StateEstimate& row : states) {
    const NavState& state = row.state;
    const Eigen::Quaterniond q(state.T_w_i.R);
    Eigen::Matrix<double, 16, 1> values;
    values << state.T_w_i.p, q.w(), q.vec(), state.v_w_mps, state.gyro_bias_radps,
        state.accel_bias_mps2;
    text += fmt::format("{},{}\n", row.t_ns, JoinNumbers(values, ","));
  }
  const std::filesystem::path folder = mav0_ / "state_groundtruth_estimate0";
  WriteSequenceFile(folder / "data.csv", text);
  WriteSequenceFile(folder / "sensor.yaml", SensorYamlStart("visual-inertial", Pose()));
}

void AslWriter::WriteImages(const ImageFrame& frame) const {
  const std::string name = fmt::format("data/{}.png", frame.t_ns - time_shift_ns_);
  for (size_t i = 0; i < cameras_; ++i) {
    if (frame.images[i].empty()) continue;
    WriteSequenceFile(mav0_ / CameraFolderName(i) / name, dataset::EncodePng(frame.images[i]));
  }
}

void AslWriter::WriteImageIndex(std::span<const int64_t> stamps_ns) const {
  std::string text = "#timestamp [ns],filename\n";
  for (const int64_t t_ns : stamps_ns) text += fmt::format("{0},{0}.png\n", t_ns - time_shift_ns_);
  for (size_t i = 0; i < cameras_; ++i) {
    WriteSequenceFile(mav0_ / CameraFolderName(i) / "data.csv", text);
  }
}

}  // namespace rivio
