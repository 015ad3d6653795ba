#include "rivio/dataset/sequence.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "common/fingerprint.h"
#include "common/text/display.h"
#include "dataset/adaptations.h"
#include "dataset/raw_recording.h"
#include "geometry/cameras/working_size.h"

namespace rivio {

Sequence::Sequence(const SequenceSource& source, const SequenceOptions& options)
    : Sequence(RawRecording(source, options)) {}

Sequence::Sequence(const RawRecording& recording)
    : Sequence(recording, recording.given(), ImuRepairs::kNone) {
  if (const std::optional<dataset::MissingParts>& missing = recording.missing())
    throw DatasetError(missing->refusal);
}

Sequence::Sequence(const RawRecording& recording, Calibration calibration, ImuRepairs repairs,
                   const CalibrationNotes& notes)
    : calibration_(std::move(calibration)), data_(recording.data_), files_(recording.files_) {
  data_.rig = calibration_.rig;
  data_.clock = calibration_.clock;
  if (!calibration_.imu_intrinsics.IsIdeal()) {
    for (ImuSample& sample : data_.imu) calibration_.imu_intrinsics.Correct(sample);
  }

  std::vector<dataset::TimelineFrame> frames = files_->frames;
  for (dataset::TimelineFrame& frame : frames) frame.t_ns = calibration_.clock.ToImu(frame.t_ns);
  const dataset::AskedFrames asked =
      FitTimeline(files_->frames_file, recording.imu_name_, recording.options_, frames, data_.imu,
                  data_.warnings);
  data_.frames_asked = asked.count;
  data_.frames_outside_imu = asked.outside_imu.size();
  for (const dataset::TimelineFrame& frame : frames) {
    data_.frames.push_back({frame.t_ns, {frame.rows[0].has_value(), frame.rows[1].has_value()}});
    rows_.push_back(frame.rows);
  }
  for (const dataset::TimelineFrame& frame : asked.outside_imu)
    rows_outside_imu_.push_back(frame.rows);

  if (repairs == ImuRepairs::kAll) dataset::RepairImuLog(data_);
  std::ranges::copy(notes.adaptations, std::back_inserter(data_.adaptations));
  std::ranges::copy(notes.warnings, std::back_inserter(data_.warnings));
  data_.doubts = notes.doubts;
  if (repairs == ImuRepairs::kNone) dataset::DoubtImuLog(data_);
}

Warnings Sequence::Load(const Rows& rows, bool for_tracking, ImageFrame& frame,
                        ImageHashes* hashes) const {
  if (hashes != nullptr) *hashes = {};
  Warnings problems;
  for (size_t i = 0; i < frame.images.size(); ++i) {
    if (i >= files_->images.size() || !rows[i]) {
      frame.images[i].pixels.clear();
      continue;
    }
    const int halvings = for_tracking ? WorkingHalvings(data_.rig.cameras[i].model) : 0;
    uint64_t* hash = hashes != nullptr ? &hashes->of_camera[i] : nullptr;
    if (auto problem = files_->images[i].Load(*rows[i], halvings, frame.images[i], hash))
      problems.push_back(std::move(*problem));
    if (calibration_.images_are_mirrored) frame.images[i].Mirror();
  }
  return problems;
}

Warnings Sequence::LoadFrame(size_t index, ImageFrame& frame) const {
  frame.t_ns = data_.frames.at(index).t_ns;
  return Load(rows_[index], /*for_tracking=*/false, frame, nullptr);
}

Warnings Sequence::LoadFrameForTracking(size_t index, ImageFrame& frame,
                                        ImageHashes* hashes) const {
  frame.t_ns = data_.frames.at(index).t_ns;
  return Load(rows_[index], /*for_tracking=*/true, frame, hashes);
}

std::string Sequence::ImageFile(size_t index, size_t camera) const {
  const std::optional<uint32_t> row = rows_.at(index).at(camera);
  return row && camera < files_->images.size() ? files_->images[camera].FileOf(*row, camera) : "";
}

TracksReader Sequence::ReadTracks() const {
  TracksSelection selection = {calibration_.clock, data_.frames.front().t_ns,
                               data_.frames.back().t_ns,
                               static_cast<int>(data_.rig.cameras.size())};
  for (size_t i = 0; calibration_.images_are_mirrored && i < data_.rig.cameras.size(); ++i)
    selection.mirrored_widths[i] = data_.rig.cameras[i].model.width;
  return TracksReader(std::make_unique<TracksReader::State>(files_->tracks.value(), selection));
}

std::vector<std::string> Sequence::FingerprintImages(ImageHashes sum) const {
  // Which frames lie outside the IMU log depends on the calibration, so they count too.
  ImageFrame frame;
  for (const Rows& rows : rows_outside_imu_) {
    ImageHashes hashes;
    Load(rows, /*for_tracking=*/true, frame, &hashes);
    sum.Add(hashes);
  }
  std::vector<std::string> fingerprints;
  for (size_t i = 0; i < files_->images.size(); ++i)
    fingerprints.push_back(Fingerprint().AddInteger(static_cast<int64_t>(sum.of_camera[i])).Hex());
  return fingerprints;
}

std::string Sequence::FingerprintImageIndex() const {
  Fingerprint fingerprint;
  for (size_t camera = 0; camera < files_->images.size(); ++camera) {
    const dataset::CameraImages& images = files_->images[camera];
    const std::vector<int64_t>& stamps_ns = images.stream().stamps_ns();
    for (size_t row = 0; row < stamps_ns.size(); ++row)
      fingerprint.AddInteger(stamps_ns[row]).AddText(images.FileOf(row, camera));
  }
  return fingerprint.Hex();
}

std::string Sequence::FingerprintImageFiles() const {
  Fingerprint fingerprint;
  for (const Rows& rows : rows_) {
    for (size_t i = 0; i < files_->images.size(); ++i) {
      const dataset::CameraImages& images = files_->images[i];
      fingerprint.AddInteger(rows[i] ? images.bits() : 0);
      if (!rows[i]) continue;
      fingerprint.AddInteger(images.stream().stamps_ns()[*rows[i]]);
      try {
        const auto [file, raw, is_mosaic] = images.stream().Read(*rows[i]);
        if (raw)
          fingerprint.AddText(raw->encoding)
              .AddInteger(raw->row_bytes)
              .AddInteger(raw->big_endian ? 1 : 0);
        fingerprint.AddInteger(is_mosaic ? 1 : 0)
            .AddInteger(std::ssize(file))
            .AddBytes(std::as_bytes(file));
      } catch (const std::runtime_error&) {
        fingerprint.AddInteger(-1);
      }
    }
  }
  return fingerprint.Hex();
}

std::optional<Problem> SummariseImageProblems(const Warnings& problems) {
  if (problems.empty()) return std::nullopt;
  return Problem{
      fmt::format("Skipped {}. The first is {}",
                  CountOf(problems.size(), "missing or damaged image"), problems[0].cause),
      problems[0].cure};
}

}  // namespace rivio
