#include "dataset/formats/asl/frame_sources.h"

#include <fmt/core.h>

#include <algorithm>

#include "dataset/text.h"
#include "rivio/common/fingerprint.h"
#include "rivio/common/time.h"

namespace rivio::dataset {
namespace {

template <typename Row>
std::vector<int64_t> ShiftedStamps(const std::string& file, const std::vector<Row>& rows,
                                   int64_t shift_ns) {
  std::vector<int64_t> stamps_ns;
  stamps_ns.reserve(rows.size());
  for (const Row& row : rows) {
    stamps_ns.push_back(RequireNanoseconds(file, {row.t_ns, 0}, StampUnit::kNanoseconds, shift_ns));
  }
  return stamps_ns;
}

template <typename Row>
std::string FingerprintStamps(const std::vector<Row>& rows) {
  Fingerprint fingerprint;
  for (const Row& row : rows) fingerprint.AddInteger(row.t_ns);
  return fingerprint.Hex();
}

size_t CountFramesWithout(size_t camera, const std::vector<TimelineFrame>& frames) {
  return static_cast<size_t>(std::ranges::count_if(
      frames, [&](const TimelineFrame& frame) { return !frame.rows[camera]; }));
}

void CheckPixelRange(const std::string& file, const TracksSurvey::PixelRange& range,
                     const CameraCalibration& camera) {
  const double width = camera.model.width;
  const double height = camera.model.height;
  const bool outside =
      range.low < -0.1 * width || range.high_u > 1.1 * width || range.high_v > 1.1 * height;
  const bool normalised = range.high_u < 4 && range.high_v < 4;
  if (!range.any || (!outside && !normalised)) return;
  throw DatasetError(
      fmt::format("{}: u reaches {:.4g}, v {:.4g} and the lowest of them {:.4g}, but 'resolution' "
                  "in {} is {}x{}.",
                  file, range.high_u, range.high_v, range.low, camera.file, width, height),
      "Give u and v in pixels of the distorted image, from its top left corner.");
}

class FrameSourceOpener {
 public:
  FrameSourceOpener(const SequenceSource& source, const Place& root, const SequenceOptions& options,
                    Warnings& warnings)
      : source_(source), root_(root), options_(options), warnings_(warnings) {}

  FrameSources FromImages() {
    const Place table = SensorTable(root_, "cam0");
    sources_.frames_file = table.Describe();
    std::vector<IndexedImage> index = ReadImageIndex(table.Open(), warnings_);
    sources_.stamps_fingerprint = FingerprintStamps(index);
    const Place second = SensorTable(root_, "cam1");
    const bool has_second = second.volume->HasFile(second.path);
    if (!has_second &&
        (options_.cameras == CameraChoice::kStereo || second.Parent().Find("data"))) {
      DoWithoutSecondCamera(second.Describe() + ": no such file.", "Restore it");
    }
    Calibrate(has_second);
    const auto stamps_ns = ShiftedStamps(sources_.frames_file, index, sources_.time_shift_ns);
    sources_.images.emplace_back(table.Parent(), std::move(index), cameras()[0], warnings_);
    if (const auto& problem = sources_.images[0].unreadable()) {
      throw DatasetError(problem->cause + " Nor could the others that were tried be read.",
                         problem->cure);
    }
    if (cameras().size() > 1) AddSecondCamera(second, stamps_ns);
    if (cameras().size() == 1) sources_.frames = PairByTime(stamps_ns, {}, 0);
    return std::move(sources_);
  }

  FrameSources FromTracks() {
    const TracksSurvey& tracks =
        sources_.tracks.emplace(SurveyTracks(options_.tracks_file, warnings_));
    sources_.frames_file = tracks.name;
    sources_.stamps_fingerprint = FingerprintStamps(tracks.frames);
    if (!tracks.pixels[0].any) {
      throw DatasetError(tracks.name + ": no row is of camera 0.", "Number the cameras from 0.");
    }
    if (!tracks.pixels[1].any && options_.cameras == CameraChoice::kStereo) {
      DoWithoutSecondCamera(tracks.name + ": no row is of camera 1.", "Add its tracks");
    }
    Calibrate(tracks.pixels[1].any);
    for (size_t i = 0; i < cameras().size(); ++i) {
      CheckPixelRange(tracks.name, tracks.pixels[i], cameras()[i]);
    }
    const auto stamps_ns = ShiftedStamps(tracks.name, tracks.frames, sources_.time_shift_ns);
    for (uint32_t row = 0; row < stamps_ns.size(); ++row) {
      TimelineFrame frame = {stamps_ns[row], {}};
      for (size_t i = 0; i < cameras().size(); ++i) {
        if (tracks.frames[row].seen_by[i]) frame.rows[i] = row;
      }
      if (frame.rows[0] || frame.rows[1]) sources_.frames.push_back(frame);
    }
    return std::move(sources_);
  }

 private:
  std::vector<CameraCalibration>& cameras() { return sources_.calibration.cameras; }

  /// An error if stereo was asked for, and otherwise a warning.
  void DoWithoutSecondCamera(const std::string& cause, const std::string& cure) {
    if (options_.cameras == CameraChoice::kMono) return;
    if (options_.cameras == CameraChoice::kStereo) {
      throw DatasetError(cause + " Stereo needs the second camera.",
                         cure + ", or use --cameras mono.");
    }
    warnings_.push_back({cause + " Only cam0 is used.", cure + " to run in stereo."});
    if (cameras().size() > 1) cameras().pop_back();
  }

  void Calibrate(bool has_second) {
    const bool stereo = has_second && options_.cameras != CameraChoice::kMono;
    sources_.calibration =
        LoadCalibration(source_, root_, options_.calibration_files, stereo ? 2 : 1, warnings_);
    sources_.time_shift_ns = ShiftOf(cameras()[0]);
    if (!stereo) return;
    if (cameras().size() < 2) {
      DoWithoutSecondCamera((root_ / "cam1/sensor.yaml").Describe() + ": no such file.",
                            "Give cam1's calibration");
    } else if ((cameras()[0].T_parent_c.p - cameras()[1].T_parent_c.p).norm() < 1e-4) {
      DoWithoutSecondCamera(cameras()[1].file + ": cam1 is at the same place as cam0.",
                            "Give cam1 its own transform");
    }
  }

  int64_t ShiftOf(const CameraCalibration& camera) const {
    return camera.time_shift_ns + ToNanoseconds(options_.settings.time_shift_s);
  }

  void AddSecondCamera(const Place& table, const std::vector<int64_t>& first_ns) {
    const std::string file = table.Describe();
    CameraImages images(table.Parent(), ReadImageIndex(table.Open(), warnings_), cameras()[1],
                        warnings_);
    if (images.unreadable()) {
      return DoWithoutSecondCamera(images.unreadable()->cause, "Restore cam1's images");
    }
    // Cameras on one trigger share their stamps, though a calibration gives each its own shift.
    const auto pair = [&](int64_t shift_ns) {
      return PairByTime(first_ns, ShiftedStamps(file, images.index(), shift_ns),
                        ToNanoseconds(options_.settings.stereo_tolerance_s));
    };
    std::vector<TimelineFrame> frames = pair(ShiftOf(cameras()[1]));
    if (auto shared = pair(sources_.time_shift_ns); shared.size() < frames.size()) frames = shared;
    const std::array lacking = {CountFramesWithout(0, frames), CountFramesWithout(1, frames)};
    const size_t pairs = frames.size() - lacking[0] - lacking[1];
    if (2 * pairs < std::min(first_ns.size(), images.index().size())) {
      return DoWithoutSecondCamera(
          fmt::format("{}: only {} of {} images are within {} s of one from cam0.", file, pairs,
                      images.index().size(), options_.settings.stereo_tolerance_s),
          "Synchronise the cameras or raise dataset.stereo_tolerance_s");
    }
    for (size_t i = 0; i < lacking.size(); ++i) {
      if (lacking[i] == 0) continue;
      warnings_.push_back(
          {fmt::format("{}: cam{} lacks {} that cam{} has.", i == 0 ? sources_.frames_file : file,
                       i, Counted(lacking[i], "frame"), 1 - i),
           "The other camera is used alone there."});
    }
    sources_.frames = std::move(frames);
    sources_.images.push_back(std::move(images));
  }

  const SequenceSource& source_;
  const Place& root_;
  const SequenceOptions& options_;
  Warnings& warnings_;
  FrameSources sources_;
};

}  // namespace

FrameSources OpenFrameSources(const SequenceSource& source, const Place& root,
                              const SequenceOptions& options, Warnings& warnings) {
  FrameSourceOpener opener(source, root, options, warnings);
  return options.tracks_file.empty() ? opener.FromImages() : opener.FromTracks();
}

}  // namespace rivio::dataset
