#include "pipeline/calibrate/kalibr_files.h"

#include <fmt/format.h>

#include <span>

#include "common/files/atomic_file.h"
#include "common/files/own_files.h"
#include "common/text/strings.h"
#include "dataset/calibration/lens_yaml.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

std::string TransformYaml(std::string_view key, const Pose& T) {
  std::string text = fmt::format("  {}:\n", key);
  for (int row = 0; row < 3; ++row) {
    text += fmt::format("  - [{}, {}, {}, {}]\n", T.R(row, 0), T.R(row, 1), T.R(row, 2), T.p[row]);
  }
  return text + "  - [0.0, 0.0, 0.0, 1.0]\n";
}

std::string Triple(const Eigen::Vector3d& values, double factor) {
  return fmt::format("[{:.2g}, {:.2g}, {:.2g}]", factor * values[0], factor * values[1],
                     factor * values[2]);
}

std::string KalibrLensYaml(const Camera& camera) {
  std::string text = "\n" + dataset::LensYaml(camera);
  ReplaceAll(text, "distortion_coefficients", "distortion_coeffs");
  ReplaceAll(text, "radial-tangential", "radtan");
  text.pop_back();
  ReplaceAll(text, "\n", "\n  ");
  return text.substr(1) + "\n";
}

/// `stamps_apart_s` is how much later the second camera's own stamps are than the first's.
std::string ChainYaml(const FoundCalibration& found, double stamps_apart_s) {
  std::string text =
      "# Found by `rivio calibrate`. The comments give standard deviations, on the IMU's axes.\n";
  for (const std::string& what : found.undetermined)
    text += fmt::format("# Undetermined, and as given: {}.\n", what);
  const std::vector<CameraEstimate>& cameras = found.estimate.cameras;
  for (size_t i = 0; i < cameras.size(); ++i) {
    const MountedCamera& camera = cameras[i].camera;
    text += fmt::format("cam{}:\n  # sigma: {} deg, {} m\n{}", i,
                        Triple(cameras[i].rotation_sigma_rad, kDegreesPerRadian),
                        Triple(cameras[i].position_sigma_m, 1),
                        TransformYaml("T_cam_imu", camera.T_i_c.Inverse()));
    if (i > 0)
      text += TransformYaml("T_cn_cnm1", camera.T_i_c.Inverse() * cameras[i - 1].camera.T_i_c);
    text += fmt::format(
        "  # sigma of fu, fv, cu, cv and four coefficients; zero is as given: [{:.2g}]\n",
        fmt::join(std::span(cameras[i].intrinsics_sigma.data(), 8), ", "));
    text += KalibrLensYaml(camera.model);
    text += fmt::format("  resolution: [{}, {}]\n", camera.model.width, camera.model.height);
    text += fmt::format("  timeshift_cam_imu: {:.6f}  # sigma: {:.2g} s\n",
                        found.time_shift_s + camera.time_offset_s - (i > 0 ? stamps_apart_s : 0),
                        found.estimate.time_offset_sigma_s);
    if (camera.readout_s == 0) continue;
    text += fmt::format("  line_delay: {:.6e}  # sigma: {:.2g} s\n",
                        camera.readout_s / camera.model.height,
                        cameras[i].readout_sigma_s / camera.model.height);
  }
  return text;
}

std::string ImuNoiseYaml(const FoundCalibration& found) {
  const ImuNoise& noise = found.imu_noise;
  return fmt::format(
      "# Found by `rivio calibrate`: the given figures, unless the recording contradicts them.\n"
      "# A figure that it changed is good to a factor of about three.\n"
      "accelerometer_noise_density: {:.6e}\naccelerometer_random_walk: {:.6e}\n"
      "gyroscope_noise_density: {:.6e}\ngyroscope_random_walk: {:.6e}\nupdate_rate: {:.1f}\n",
      noise.accel_density, noise.accel_walk, noise.gyro_density, noise.gyro_walk,
      found.imu_rate_hz);
}

Manifest RecogniseCalibration(const std::filesystem::path& folder) {
  Manifest found = {{}, {}, {kUnknownHoldings}};
  for (const std::string_view file : {kCameraChainFile, kImuNoiseFile}) {
    if (BearsMark(folder / file, "# Found by `rivio calibrate`"))
      found.Add(folder, std::string(file));
  }
  return found;
}

void WriteKalibrFiles(const FoundCalibration& found, const SequenceSource& source,
                      SequenceOptions options, const std::filesystem::path& folder) {
  const std::filesystem::path chain = folder / kCameraChainFile;
  WriteFileAtomically(folder / kImuNoiseFile, ImuNoiseYaml(found));
  WriteFileAtomically(chain, ChainYaml(found, 0));
  const double offset_s = found.estimate.cameras.back().camera.time_offset_s;
  if (offset_s == 0) return;
  // Only the reader knows how much of the second camera's offset lies in its stamps.
  options.calibration_files.insert(options.calibration_files.begin(), chain);
  options.settings.time_shift_s = 0;
  const double read_s = Sequence(source, options).data().rig.cameras.back().time_offset_s;
  WriteFileAtomically(chain, ChainYaml(found, read_s - offset_s));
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
  std::string text = fmt::format("time shift    {:+.4f} s, sigma {:.2g} s\n", found.time_shift_s,
                                 found.estimate.time_offset_sigma_s);
  for (size_t i = 0; i < found.estimate.cameras.size(); ++i) {
    const CameraEstimate& each = found.estimate.cameras[i];
    const Eigen::Vector3d deg = kDegreesPerRadian * LogSo3(each.camera.T_i_c.R);
    const Eigen::Vector3d& p = each.camera.T_i_c.p;
    text += fmt::format("cam{} rotation [{:.2f}, {:.2f}, {:.2f}] deg, sigma {}\n", i, deg[0],
                        deg[1], deg[2], Triple(each.rotation_sigma_rad, kDegreesPerRadian));
    text += fmt::format("cam{} position [{:.3f}, {:.3f}, {:.3f}] m, sigma {}\n", i, p[0], p[1],
                        p[2], Triple(each.position_sigma_m, 1));
    if (each.camera.readout_s == 0) continue;
    text += fmt::format("cam{} readout  {:.4f} s, sigma {:.2g} s\n", i, each.camera.readout_s,
                        each.readout_sigma_s);
  }
  for (const std::string& what : found.undetermined)
    text += fmt::format("The motion left {} undetermined, so it stays as given.\n", what);
  if (!found.undetermined.empty())
    text += "To determine all, turn the rig about each of its axes while it moves.\n";
  return text;
}

}  // namespace rivio
