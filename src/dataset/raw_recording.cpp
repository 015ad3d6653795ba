#include "dataset/raw_recording.h"

#include <fmt/core.h>

#include <utility>

#include "common/fingerprint.h"
#include "geometry/cameras/lens.h"

namespace rivio {
namespace {

template <typename Matrix>
void AddCoefficients(const Matrix& matrix, Fingerprint& fingerprint) {
  for (Eigen::Index i = 0; i < matrix.size(); ++i) fingerprint.AddNumber(matrix(i));
}

std::string FingerprintImu(std::span<const ImuSample> log) {
  Fingerprint fingerprint;
  for (const ImuSample& sample : log) {
    fingerprint.AddInteger(sample.t_ns);
    AddCoefficients(sample.gyro_radps, fingerprint);
    AddCoefficients(sample.accel_mps2, fingerprint);
  }
  return fingerprint.Hex();
}

/// What few cameras have counts only where it is set, so that other rigs keep their fingerprints.
void AddRareParts(const RigCamera& camera, Fingerprint& fingerprint) {
  const Eigen::Vector3d beyond_k3 = camera.model.intrinsics.tail<3>();
  if (!beyond_k3.isZero(0)) AddCoefficients(beyond_k3, fingerprint);
  if (camera.time_offset_s != 0) fingerprint.AddText("offset").AddNumber(camera.time_offset_s);
  if (camera.readout_s != 0) fingerprint.AddText("readout").AddNumber(camera.readout_s);
  if (camera.mask)
    fingerprint.AddText("mask").AddBytes(std::as_bytes(std::span(camera.mask->pixels)));
}

std::string FingerprintCalibration(const Rig& rig, int64_t time_shift_ns,
                                   const std::optional<ImuIntrinsics>& intrinsics) {
  Fingerprint fingerprint;
  for (const RigCamera& camera : rig.cameras) {
    fingerprint.AddInteger(camera.model.width).AddInteger(camera.model.height);
    fingerprint.AddInteger(static_cast<int>(camera.model.distortion))
        .AddNumber(camera.model.intrinsics[kRadialK3]);
    AddCoefficients(camera.model.intrinsics.head<kRadialK3>().eval(), fingerprint);
    AddCoefficients(camera.T_i_c.R, fingerprint);
    AddCoefficients(camera.T_i_c.p, fingerprint);
    AddRareParts(camera, fingerprint);
  }
  const ImuNoise& noise = rig.imu_noise;
  fingerprint.AddNumber(noise.gyro_density).AddNumber(noise.gyro_walk);
  fingerprint.AddNumber(noise.accel_density).AddNumber(noise.accel_walk);
  if (intrinsics) {
    AddCoefficients(intrinsics->gyro_correction, fingerprint);
    AddCoefficients(intrinsics->accel_correction, fingerprint);
    AddCoefficients(intrinsics->g_sensitivity, fingerprint);
  }
  return fingerprint.AddInteger(time_shift_ns).Hex();
}

Problem DefaultNoiseWarning(const std::string& imu_name) {
  const ImuNoise noise;
  return {fmt::format(
              "{}: no IMU noise figures, so these defaults are used: gyroscope noise {:g} and "
              "random walk {:g}, accelerometer noise {:g} and random walk {:g}.",
              imu_name, noise.gyro_density, noise.gyro_walk, noise.accel_density, noise.accel_walk),
          "Add imu0/sensor.yaml, or give Kalibr's imu.yaml with --calibration."};
}

}  // namespace

RawRecording::RawRecording(const SequenceSource& source, const SequenceOptions& options)
    : RawRecording(*dataset::OpenRecording(source, options), source.name, options) {}

RawRecording::RawRecording(const dataset::Recording& recording, std::string name,
                           SequenceOptions options)
    : options_(std::move(options)) {
  data_.name = std::move(name);
  data_.warnings = recording.warnings();
  dataset::ImuReadings readings = recording.ReadImu(data_.warnings);
  imu_name_ = readings.name;
  data_.imu = MakeImuLog(std::move(readings), options_.settings, data_.warnings);
  dataset::FrameSources files = OpenFrameSources(recording, options_, data_.warnings);

  const dataset::DeclaredCalibration& declared = files.calibration;
  for (const dataset::CameraCalibration& camera : declared.cameras)
    given_.rig.cameras.push_back(camera.mounted);
  given_.imu_intrinsics = declared.imu_intrinsics.value_or(ImuIntrinsics());
  if (declared.imu_noise) given_.rig.imu_noise = DensitiesOf(*declared.imu_noise, data_.imu);
  given_.clock.offset_ns = files.time_shift_ns;
  data_.default_imu_noise = !declared.imu_noise;
  if (data_.default_imu_noise) data_.warnings.push_back(DefaultNoiseWarning(imu_name_));
  data_.simulated = declared.simulated;
  data_.calibration_files = declared.files;
  data_.fingerprints = {
      FingerprintImu(data_.imu), files.stamps_fingerprint,
      FingerprintCalibration(given_.rig, files.time_shift_ns, declared.imu_intrinsics),
      files.tracks ? files.tracks->fingerprint : ""};
  files_ = std::make_shared<const dataset::FrameSources>(std::move(files));
}

std::vector<Problem> DiagnoseSequence(const SequenceSource& source, const SequenceOptions& options,
                                      Warnings& warnings) {
  std::vector<Problem> errors;
  const auto attempt = [&](const auto& step) {
    try {
      step();
    } catch (const DatasetError& error) {
      errors.push_back(error.problem());
    }
  };
  std::unique_ptr<dataset::Recording> recording;
  attempt([&] { recording = dataset::OpenRecording(source, options); });
  if (!errors.empty()) return errors;
  for (const Problem& problem : recording->warnings()) warnings.push_back(problem);
  attempt([&] { MakeImuLog(recording->ReadImu(warnings), options.settings, warnings); });
  attempt([&] { OpenFrameSources(*recording, options, warnings); });
  return errors;
}

}  // namespace rivio
