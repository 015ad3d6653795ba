#include "pipeline/calibrate/kalibr_files.h"

#include <fmt/format.h>

#include <Eigen/LU>
#include <string>

#include "calibration/seeds/lens_fit.h"
#include "common/files/atomic_file.h"
#include "common/files/own_files.h"
#include "common/text/strings.h"
#include "common/time.h"
#include "dataset/calibration/lens_yaml.h"
#include "dataset/images/image_codec.h"
#include "geometry/cameras/lens.h"
#include "geometry/linear_solvers.h"
#include "pipeline/calibrate/calibrate.h"

namespace rivio {
namespace {

/// OpenVINS reads Kalibr's keys through OpenCV, which needs a first line that Kalibr refuses.
enum class YamlReader { kKalibr, kOpenVins };

std::string YamlMatrix(std::string_view key, const Eigen::MatrixXd& matrix) {
  std::string text = fmt::format("{}:\n", key);
  for (int row = 0; row < matrix.rows(); ++row) {
    for (int column = 0; column < matrix.cols(); ++column)
      text += (column == 0 ? "  - [" : ", ") + dataset::YamlFloat(matrix(row, column));
    text += "]\n";
  }
  return text;
}

std::string YamlTransform(std::string_view key, const Pose& T) {
  Eigen::Matrix4d matrix = Eigen::Matrix4d::Identity();
  matrix.topRows<3>() << T.R, T.p;
  return YamlMatrix(key, matrix);
}

std::string YamlBlock(std::string_view key, std::string lines) {
  lines.pop_back();
  ReplaceAll(lines, "\n", "\n  ");
  return fmt::format("{}:\n  {}\n", key, lines);
}

std::string YamlTopic(const std::optional<std::string>& topic, const std::string& usual) {
  return fmt::format("rostopic: {:?}\n", topic.value_or(usual));
}

std::string YamlHead(const FoundCalibration& found, YamlReader reader) {
  std::string text = reader == YamlReader::kOpenVins ? "%YAML:1.0\n" : "";
  text += "# Found by `rivio calibrate`. What is not listed here is as it was given.\n";
  for (const auto& [what, given, used, sigma] : found.changes)
    text += fmt::format("# {} is {}{}\n", what, used,
                        sigma.empty() ? "" : ", with a sigma of " + sigma);
  for (const std::string& what : found.undetermined)
    text += fmt::format("# The motion left {} undetermined.\n", what);
  return text;
}

/// The lens itself where the reader has its model, and otherwise the nearest that it has.
LensFit LensFor(const Camera& camera, YamlReader reader) {
  const Distortion family = camera.distortion;
  const bool has_more = camera.intrinsics[kRadialK3] != 0 || family == Distortion::kRational;
  const bool is_common =
      family == Distortion::kRadialTangential || family == Distortion::kEquidistant;
  if (!has_more && (is_common || reader == YamlReader::kKalibr)) return {camera};
  const LensFit pinhole = FitLens(camera, Distortion::kRadialTangential);
  const LensFit fisheye = FitLens(camera, Distortion::kEquidistant);
  return pinhole.misfit_px <= fisheye.misfit_px ? pinhole : fisheye;
}

std::string YamlLens(const Camera& camera, YamlReader reader) {
  const LensFit lens = LensFor(camera, reader);
  std::string text = dataset::LensYaml(lens.model);
  ReplaceAll(text, "distortion_coefficients", "distortion_coeffs");
  ReplaceAll(text, "radial-tangential", "radtan");
  if (lens.misfit_px == 0) return text;
  return fmt::format("# The nearest lens of four coefficients. It is {:.2g} px off.\n{}",
                     lens.misfit_px, text);
}

/// What a sensor reads for a true value, as a lower triangle times a rotation.
std::pair<Eigen::Matrix3d, Eigen::Matrix3d> TriangleAndRotation(const Eigen::Matrix3d& correction) {
  const Eigen::Matrix3d reading = correction.inverse();
  Eigen::Matrix3d triangle = reading * reading.transpose();
  FactorCholesky(triangle);
  if (reading.determinant() < 0) triangle *= -1;
  return {triangle, triangle.inverse() * reading};
}

std::string YamlImuMatrices(const ImuIntrinsics& imu, YamlReader reader) {
  const auto [gyro, R_gyro_i] = TriangleAndRotation(imu.gyro_correction);
  if (reader == YamlReader::kOpenVins) {
    const auto [accel, R_accel_i] = TriangleAndRotation(imu.accel_correction);
    return "time_offset: 0.0\nmodel: \"kalibr\"\n" + YamlTransform("T_i_b", {}) +
           YamlMatrix("Tw", gyro) + YamlMatrix("R_IMUtoGYRO", R_gyro_i) + YamlMatrix("Ta", accel) +
           YamlMatrix("R_IMUtoACC", R_accel_i) + YamlMatrix("Tg", imu.g_sensitivity);
  }
  if (imu.IsIdeal()) return "";
  return "model: scale-misalignment\n" +
         YamlBlock("gyroscopes", YamlMatrix("M", gyro) + YamlMatrix("C_gyro_i", R_gyro_i) +
                                     YamlMatrix("A", imu.g_sensitivity * R_gyro_i.transpose())) +
         YamlBlock("accelerometers", YamlMatrix("M", imu.accel_correction.inverse()));
}

/// As Kalibr's chain names it.
std::string MaskFileOf(size_t camera) {
  return fmt::format("cam{}-mask.png", camera);
}

/// `stamps_apart_s` is how much later the second camera's own stamps are than the first's.
std::string ChainYaml(const FoundCalibration& found, double stamps_apart_s, YamlReader reader) {
  std::string text = YamlHead(found, reader);
  const std::vector<RigCamera>& cameras = found.calibration.rig.cameras;
  for (size_t i = 0; i < cameras.size(); ++i) {
    const RigCamera& camera = cameras[i];
    std::string keys = YamlTransform("T_cam_imu", camera.T_i_c.Inverse());
    if (i > 0) keys += YamlTransform("T_cn_cnm1", camera.T_i_c.Inverse() * cameras[i - 1].T_i_c);
    keys += fmt::format("cam_overlaps: [{}]\n", cameras.size() > 1 ? std::to_string(1 - i) : "");
    keys += YamlLens(camera.model, reader);
    keys += fmt::format("resolution: [{}, {}]\n", camera.model.width, camera.model.height);
    keys += YamlTopic(found.topics.cameras[i], fmt::format("/cam{}/image_raw", i));
    keys += fmt::format("timeshift_cam_imu: {:.6f}\n",
                        ToSeconds(found.calibration.clock.offset_ns) + camera.time_offset_s -
                            (i > 0 ? stamps_apart_s : 0));
    if (camera.readout_s != 0)
      keys += fmt::format("line_delay: {:.6e}\n", camera.readout_s / camera.model.height);
    if (camera.mask && reader == YamlReader::kKalibr)
      keys += fmt::format("mask: {}\n", MaskFileOf(i));
    text += YamlBlock(fmt::format("cam{}", i), keys);
  }
  return text;
}

std::string ImuYaml(const FoundCalibration& found, YamlReader reader) {
  const ImuNoise& noise = found.calibration.rig.imu_noise;
  const std::string keys =
      fmt::format(
          "accelerometer_noise_density: {:.6e}\naccelerometer_random_walk: {:.6e}\n"
          "gyroscope_noise_density: {:.6e}\ngyroscope_random_walk: {:.6e}\nupdate_rate: {:.1f}\n",
          noise.accel_density, noise.accel_walk, noise.gyro_density, noise.gyro_walk,
          found.imu_rate_hz) +
      YamlTopic(found.topics.imu, "/imu0") +
      YamlImuMatrices(found.calibration.imu_intrinsics, reader);
  return YamlHead(found, reader) +
         (reader == YamlReader::kOpenVins ? YamlBlock("imu0", keys) : keys);
}

Manifest RecogniseCalibration(const std::filesystem::path& folder) {
  Manifest found = {{}, {}, {kUnknownHoldings}};
  for (const std::string_view file : {kCameraChainFile, kImuNoiseFile}) {
    if (BearsMark(folder / file, "# Found by `rivio calibrate`"))
      found.Add(folder, std::string(file));
  }
  return found;
}

void WriteChains(const FoundCalibration& found, double stamps_apart_s,
                 const std::filesystem::path& folder) {
  WriteFileAtomically(folder / kCameraChainFile,
                      ChainYaml(found, stamps_apart_s, YamlReader::kKalibr));
  WriteFileAtomically(folder / kOpenVinsFolder / "kalibr_imucam_chain.yaml",
                      ChainYaml(found, stamps_apart_s, YamlReader::kOpenVins));
}

void WriteKalibrFiles(const FoundCalibration& found, const SequenceSource& source,
                      SequenceOptions options, const std::filesystem::path& folder) {
  const std::vector<RigCamera>& cameras = found.calibration.rig.cameras;
  for (size_t i = 0; i < cameras.size(); ++i) {
    if (cameras[i].mask)
      WriteFileAtomically(folder / MaskFileOf(i), dataset::EncodePng(*cameras[i].mask));
  }
  std::filesystem::create_directories(folder / kOpenVinsFolder);
  WriteFileAtomically(folder / kImuNoiseFile, ImuYaml(found, YamlReader::kKalibr));
  WriteFileAtomically(folder / kOpenVinsFolder / "kalibr_imu_chain.yaml",
                      ImuYaml(found, YamlReader::kOpenVins));
  WriteChains(found, 0, folder);
  const double offset_s = cameras.back().time_offset_s;
  if (offset_s == 0) return;
  // Only the reader knows how much of the second camera's offset lies in its stamps.
  options.calibration_files = {folder / kCameraChainFile};
  options.settings.time_shift_s = 0;
  WriteChains(found, Sequence(source, options).data().rig.cameras.back().time_offset_s - offset_s,
              folder);
}

}  // namespace

const ResultKind kCalibrationResult = {"calibration", kCameraChainFile, RecogniseCalibration};

std::filesystem::path PublishKalibrFiles(const FoundCalibration& found,
                                         const SequenceSource& source, SequenceOptions options,
                                         ResultFolder& result) {
  result.Protect(found.given_files);
  WriteKalibrFiles(found, source, std::move(options), result.Staging());
  return result.Publish({{}, {}, {"calibration " + found.recording_fingerprint}});
}

std::string FormatCalibration(const FoundCalibration& found) {
  std::string text;
  for (const auto& [what, given, used, sigma] : found.changes) {
    text += fmt::format("{}\n  given  {}\n  found  {}\n", what, given, used);
    if (!sigma.empty()) text += fmt::format("  sigma  {}\n", sigma);
  }
  text += "All else is as given: the recording does not clearly contradict it.\n";
  for (const std::string& what : found.undetermined)
    text += fmt::format("The motion left {} undetermined.\n", what);
  if (!found.undetermined.empty())
    text += "To determine all, turn the rig about each of its axes while it moves.\n";
  return text;
}

}  // namespace rivio
