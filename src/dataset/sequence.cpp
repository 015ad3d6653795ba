#include "rivio/dataset/sequence.h"

#include <fmt/core.h>

#include "common/fingerprint.h"
#include "common/text/display.h"
#include "dataset/frames/frame_sources.h"
#include "geometry/cameras/lens.h"
#include "geometry/cameras/working_size.h"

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
void AddRareParts(const MountedCamera& camera, Fingerprint& fingerprint) {
  const Eigen::Vector3d beyond_k3 = camera.model.intrinsics.tail<3>();
  if (!beyond_k3.isZero(0)) AddCoefficients(beyond_k3, fingerprint);
  if (camera.time_offset_s != 0) fingerprint.AddText("offset").AddNumber(camera.time_offset_s);
  if (camera.readout_s != 0) fingerprint.AddText("readout").AddNumber(camera.readout_s);
  if (camera.mask)
    fingerprint.AddText("mask").AddBytes(std::as_bytes(std::span(camera.mask->pixels)));
}

std::string FingerprintCalibration(const Rig& rig, int64_t time_shift_ns,
                                   const std::optional<dataset::ImuIntrinsics>& intrinsics) {
  Fingerprint fingerprint;
  for (const MountedCamera& camera : rig.cameras) {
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

void TakeCalibration(const dataset::Calibration& calibration, const std::string& imu_name,
                     SequenceData& data) {
  for (const dataset::CameraCalibration& camera : calibration.cameras)
    data.rig.cameras.push_back(camera.mounted);
  data.rig.imu_noise = dataset::ApplyToImu(calibration, data.imu).value_or(ImuNoise());
  data.default_imu_noise = !calibration.imu_noise;
  data.simulated = calibration.simulated;
  data.calibration_files = calibration.files;
  if (!data.default_imu_noise) return;
  const ImuNoise& noise = data.rig.imu_noise;
  data.warnings.push_back(
      {fmt::format("{}: no IMU noise figures, so these defaults are used: gyroscope noise {:g} and "
                   "random walk {:g}, accelerometer noise {:g} and random walk {:g}.",
                   imu_name, noise.gyro_density, noise.gyro_walk, noise.accel_density,
                   noise.accel_walk),
       "Add imu0/sensor.yaml, or give Kalibr's imu.yaml with --calibration."});
}

}  // namespace

struct Sequence::Files : dataset::FrameSources {
  Warnings Load(size_t index, const std::array<int, kMaxCameras>& halvings,
                ImageFrame& frame) const {
    const dataset::TimelineFrame& entry = frames.at(index);
    frame.t_ns = entry.t_ns;
    Warnings problems;
    for (size_t i = 0; i < frame.images.size(); ++i) {
      if (i >= images.size() || !entry.rows[i]) {
        frame.images[i].pixels.clear();
      } else if (auto problem = images[i].Load(*entry.rows[i], halvings[i], frame.images[i])) {
        problems.push_back(std::move(*problem));
      }
    }
    return problems;
  }
};

Sequence::Sequence(const SequenceSource& source, const SequenceOptions& options) {
  const auto recording = dataset::OpenRecording(source, options);
  data_.name = source.name;
  data_.warnings = recording->warnings();
  dataset::ImuReadings readings = recording->ReadImu(data_.warnings);
  const std::string imu_name = readings.name;
  data_.imu = MakeImuLog(std::move(readings), options.settings, data_.warnings);
  const std::string imu_fingerprint = FingerprintImu(data_.imu);
  files_ = std::make_unique<Files>(Files{OpenFrameSources(*recording, options, data_.warnings)});
  TakeCalibration(files_->calibration, imu_name, data_);
  data_.time_shift_ns = files_->time_shift_ns;
  data_.fingerprints = {
      imu_fingerprint, files_->stamps_fingerprint,
      FingerprintCalibration(data_.rig, data_.time_shift_ns, files_->calibration.imu_intrinsics),
      files_->tracks ? files_->tracks->fingerprint : ""};
  data_.frames_asked = FitTimeline(files_->frames_file, imu_name, options, files_->frames,
                                   data_.imu, data_.warnings);
  for (const dataset::TimelineFrame& frame : files_->frames) {
    data_.frames.push_back({frame.t_ns, {frame.rows[0].has_value(), frame.rows[1].has_value()}});
  }
}

Sequence::~Sequence() = default;
Sequence::Sequence(Sequence&&) noexcept = default;
Sequence& Sequence::operator=(Sequence&&) noexcept = default;

Warnings Sequence::LoadFrame(size_t index, ImageFrame& frame) const {
  return files_->Load(index, {}, frame);
}

Warnings Sequence::LoadFrameForTracking(size_t index, ImageFrame& frame) const {
  std::array<int, kMaxCameras> halvings{};
  for (size_t i = 0; i < data_.rig.cameras.size(); ++i)
    halvings[i] = WorkingHalvings(data_.rig.cameras[i].model);
  return files_->Load(index, halvings, frame);
}

std::string Sequence::ImageFile(size_t index, size_t camera) const {
  const std::optional<uint32_t> row = files_->frames.at(index).rows.at(camera);
  return row && camera < files_->images.size() ? files_->images[camera].FileOf(*row, camera) : "";
}

TracksReader Sequence::ReadTracks() const {
  const TracksSelection selection = {data_.time_shift_ns, data_.frames.front().t_ns,
                                     data_.frames.back().t_ns,
                                     static_cast<int>(data_.rig.cameras.size())};
  return TracksReader(std::make_unique<TracksReader::State>(files_->tracks.value(), selection));
}

std::string Sequence::FingerprintImages() const {
  Fingerprint fingerprint;
  for (const dataset::TimelineFrame& frame : files_->frames) {
    fingerprint.AddInteger(frame.t_ns);
    for (size_t i = 0; i < files_->images.size(); ++i) {
      const dataset::CameraImages& images = files_->images[i];
      fingerprint.AddInteger(frame.rows[i] ? images.bits() : 0);
      if (!frame.rows[i]) continue;
      try {
        const auto [file, raw] = images.stream().Read(*frame.rows[i]);
        if (raw)
          fingerprint.AddText(raw->encoding)
              .AddInteger(raw->row_bytes)
              .AddInteger(raw->big_endian ? 1 : 0);
        fingerprint.AddInteger(std::ssize(file)).AddBytes(std::as_bytes(file));
      } catch (const std::runtime_error&) {
        fingerprint.AddInteger(-1);
      }
    }
  }
  return fingerprint.Hex();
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

std::optional<Problem> SummariseImageProblems(const Warnings& problems) {
  if (problems.empty()) return std::nullopt;
  return Problem{
      fmt::format("Skipped {}. The first is {}",
                  CountOf(problems.size(), "missing or damaged image"), problems[0].cause),
      problems[0].cure};
}

}  // namespace rivio
