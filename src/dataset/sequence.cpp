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
    : Sequence(recording, recording.given(), ImuRepairs::kNone) {}

Sequence::Sequence(const RawRecording& recording, Calibration calibration, ImuRepairs repairs)
    : calibration_(std::move(calibration)), data_(recording.data_), files_(recording.files_) {
  data_.rig = calibration_.rig;
  data_.time_shift_ns = calibration_.clock.offset_ns;
  if (!calibration_.imu.IsIdeal()) {
    for (ImuSample& sample : data_.imu) calibration_.imu.Correct(sample);
  }

  std::vector<dataset::TimelineFrame> frames = files_->frames;
  for (dataset::TimelineFrame& frame : frames) frame.t_ns = calibration_.clock.ToImu(frame.t_ns);
  data_.frames_asked = FitTimeline(files_->frames_file, recording.imu_name_, recording.options_,
                                   frames, data_.imu, data_.warnings);
  first_frame_ = static_cast<size_t>(
      std::ranges::count_if(files_->frames, [&](const dataset::TimelineFrame& frame) {
        return calibration_.clock.ToImu(frame.t_ns) < frames.front().t_ns;
      }));
  for (const dataset::TimelineFrame& frame : frames) {
    data_.frames.push_back({frame.t_ns, {frame.rows[0].has_value(), frame.rows[1].has_value()}});
  }

  if (repairs == ImuRepairs::kAll) dataset::RepairImuLog(data_);
  dataset::ListChanges(recording.given(), calibration_, data_);
}

Warnings Sequence::Load(size_t index, const std::array<int, kMaxCameras>& halvings,
                        ImageFrame& frame) const {
  frame.t_ns = data_.frames.at(index).t_ns;
  const dataset::TimelineFrame& entry = files_->frames[first_frame_ + index];
  Warnings problems;
  for (size_t i = 0; i < frame.images.size(); ++i) {
    if (i >= files_->images.size() || !entry.rows[i]) {
      frame.images[i].pixels.clear();
    } else if (auto problem =
                   files_->images[i].Load(*entry.rows[i], halvings[i], frame.images[i])) {
      problems.push_back(std::move(*problem));
    }
  }
  return problems;
}

Warnings Sequence::LoadFrame(size_t index, ImageFrame& frame) const {
  return Load(index, {}, frame);
}

Warnings Sequence::LoadFrameForTracking(size_t index, ImageFrame& frame) const {
  std::array<int, kMaxCameras> halvings{};
  for (size_t i = 0; i < data_.rig.cameras.size(); ++i)
    halvings[i] = WorkingHalvings(data_.rig.cameras[i].model);
  return Load(index, halvings, frame);
}

TracksReader Sequence::ReadTracks() const {
  const TracksSelection selection = {data_.time_shift_ns, data_.frames.front().t_ns,
                                     data_.frames.back().t_ns,
                                     static_cast<int>(data_.rig.cameras.size())};
  return TracksReader(std::make_unique<TracksReader::State>(files_->tracks.value(), selection));
}

std::string Sequence::FingerprintImages() const {
  Fingerprint fingerprint;
  for (const dataset::TimelineFrame& frame :
       std::span(files_->frames).subspan(first_frame_, data_.frames.size())) {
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

std::optional<Problem> SummariseImageProblems(const Warnings& problems) {
  if (problems.empty()) return std::nullopt;
  return Problem{
      fmt::format("Skipped {}. The first is {}",
                  CountOf(problems.size(), "missing or damaged image"), problems[0].cause),
      problems[0].cure};
}

}  // namespace rivio
