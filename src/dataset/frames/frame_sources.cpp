#include "dataset/frames/frame_sources.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/fingerprint.h"
#include "common/text/display.h"
#include "common/time.h"
#include "dataset/frames/cadence.h"
#include "dataset/frames/stereo_pairing.h"

namespace rivio::dataset {
namespace {

std::vector<int64_t> ShiftedStamps(const std::string& file, std::vector<int64_t> stamps_ns,
                                   int64_t shift_ns) {
  for (int64_t& t_ns : stamps_ns)
    t_ns = RequireNanoseconds(file, {t_ns, 0}, StampUnit::kNanoseconds, shift_ns);
  return stamps_ns;
}

std::string FingerprintStamps(std::span<const int64_t> stamps_ns) {
  Fingerprint fingerprint;
  for (const int64_t t_ns : stamps_ns) fingerprint.AddInteger(t_ns);
  return fingerprint.Hex();
}

size_t CountFramesWithout(size_t camera, const std::vector<TimelineFrame>& frames) {
  return static_cast<size_t>(std::ranges::count_if(
      frames, [&](const TimelineFrame& frame) { return !frame.rows[camera]; }));
}

void CheckPixelRange(const std::string& file, const TracksSurvey::PixelRange& range,
                     const CameraCalibration& camera) {
  const double width = camera.mounted.model.width;
  const double height = camera.mounted.model.height;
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
  FrameSourceOpener(const Recording& recording, const SequenceOptions& options, Warnings& warnings)
      : recording_(recording), options_(options), warnings_(warnings) {}

  FrameSources FromImages() {
    if (const auto missing = recording_.LacksCamera(0)) {
      throw DatasetError(missing->problem.cause, missing->problem.cure + ".");
    }
    std::unique_ptr<ImageStream> first = recording_.OpenCamera(0, warnings_);
    sources_.frames_file = first->name();
    sources_.stamps_fingerprint = FingerprintStamps(first->stamps_ns());
    const bool mono = options_.cameras == CameraChoice::kMono;
    const auto no_second = mono ? MissingCamera() : recording_.LacksCamera(1);
    if (no_second && (!no_second->ordinary || options_.cameras == CameraChoice::kStereo)) {
      DoWithoutSecondCamera(no_second->problem.cause, no_second->problem.cure);
    }
    Calibrate(!no_second);
    const std::vector<int64_t> stamps_ns = first->stamps_ns();
    RequireShiftable(first->name(), stamps_ns);
    sources_.images.emplace_back(std::move(first), cameras().data(), warnings_);
    if (const auto& problem = sources_.images[0].unreadable()) {
      throw DatasetError(problem->cause + " Nor could the others that were tried be read.",
                         problem->cure);
    }
    if (cameras().size() > 1) AddSecondCamera(stamps_ns);
    if (cameras().size() == 1) sources_.frames = PairByTime(stamps_ns, {}, 0);
    AddLostFrames(sources_.images[0].stream().lost_stamps_ns(), sources_.frames);
    return std::move(sources_);
  }

  FrameSources FromTracks(TracksSurvey survey) {
    const TracksSurvey& tracks = sources_.tracks.emplace(std::move(survey));
    sources_.frames_file = tracks.name;
    sources_.stamps_fingerprint = FingerprintStamps(StampsOf(tracks.frames));
    if (!tracks.pixels[0].any) {
      throw DatasetError(tracks.name + ": no row is of camera 0.", "Number the cameras from 0.");
    }
    if (!tracks.pixels[1].any && options_.cameras == CameraChoice::kStereo) {
      DoWithoutSecondCamera(tracks.name + ": no row is of camera 1.", "Add its tracks");
    }
    Calibrate(tracks.pixels[1].any);
    if (cameras().size() > 1) cameras()[1].mounted.time_offset_s = ToSeconds(DeclaredOffsetNs());
    for (size_t i = 0; i < cameras().size(); ++i) {
      CheckPixelRange(tracks.name, tracks.pixels[i], cameras()[i]);
    }
    const std::vector<int64_t> stamps_ns = StampsOf(tracks.frames);
    RequireShiftable(tracks.name, stamps_ns);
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
    const CalibrationPlaces places = recording_.calibration_places();
    sources_.calibration = LoadCalibration(places, options_, stereo ? 2 : 1, warnings_);
    sources_.time_shift_ns = WithSetShift(cameras()[0].time_shift_ns.value_or(0));
    if (!stereo) return;
    if (cameras().size() < 2) {
      std::string cause = sources_.calibration.second_camera_lacks;
      if (cause.empty()) {
        cause = places.sensors
                    ? (*places.sensors / "cam1/sensor.yaml").Describe() + ": no such file."
                    : cameras()[0].file + ": it describes only one camera.";
      }
      DoWithoutSecondCamera(cause, "Give cam1's calibration");
    } else if ((cameras()[0].mounted.T_i_c.p - cameras()[1].mounted.T_i_c.p).norm() < 1e-4) {
      DoWithoutSecondCamera(cameras()[1].file + ": cam1 is at the same place as cam0.",
                            "Give cam1 its own transform");
    }
  }

  void RequireShiftable(const std::string& file, std::span<const int64_t> stamps_ns) const {
    ShiftedStamps(file, {stamps_ns.front(), stamps_ns.back()}, sources_.time_shift_ns);
  }

  int64_t WithSetShift(int64_t declared_ns) const {
    return declared_ns + ToNanoseconds(options_.settings.time_shift_s);
  }

  /// How much more than the first the second camera is declared to be shifted.
  int64_t DeclaredOffsetNs() {
    const std::optional<int64_t> declared_ns = cameras()[1].time_shift_ns;
    return declared_ns ? WithSetShift(*declared_ns) - sources_.time_shift_ns : 0;
  }

  StereoPairing PairWith(const ImageStream& second, std::span<const int64_t> first_ns,
                         int64_t tolerance_ns) {
    const auto pair = [&](int64_t shift_ns) {
      return PairCameras(
          first_ns,
          ShiftedStamps(second.name(), second.stamps_ns(), shift_ns - sources_.time_shift_ns),
          tolerance_ns);
    };
    const std::optional<int64_t> declared_ns = cameras()[1].time_shift_ns;
    StereoPairing own = pair(WithSetShift(declared_ns.value_or(0)));
    // Cameras on one trigger share their stamps, though a calibration gives each its own shift.
    StereoPairing shared = pair(sources_.time_shift_ns);
    if (declared_ns) {
      shared.offset_ns += DeclaredOffsetNs();
      return 2 * own.pairs >= shared.pairs ? own : shared;
    }
    if (own.pairs != shared.pairs) return own.pairs > shared.pairs ? own : shared;
    return std::abs(own.offset_ns) < std::abs(shared.offset_ns) ? own : shared;
  }

  void AddSecondCamera(const std::vector<int64_t>& first_ns) {
    CameraImages images(recording_.OpenCamera(1, warnings_), &cameras()[1], warnings_);
    if (images.unreadable()) {
      return DoWithoutSecondCamera(images.unreadable()->cause, "Restore cam1's images");
    }
    const std::string file = images.stream().name();
    const size_t rows = images.stream().stamps_ns().size();
    const int64_t tolerance_ns = StereoToleranceNs(options_.settings.stereo_tolerance_s, first_ns);
    StereoPairing pairing = PairWith(images.stream(), first_ns, tolerance_ns);
    if (2 * pairing.pairs < std::min(first_ns.size(), rows)) {
      return DoWithoutSecondCamera(
          fmt::format("{}: only {} of {} images are within {:.3g} s of one from cam0.", file,
                      pairing.pairs, rows, ToSeconds(tolerance_ns)),
          "Synchronise the cameras or raise dataset.stereo_tolerance_s");
    }
    cameras()[1].mounted.time_offset_s = ToSeconds(pairing.offset_ns);
    constexpr int64_t kHarmlessSpreadNs = 2'000'000;
    if (pairing.spread_ns > kHarmlessSpreadNs) {
      warnings_.push_back({fmt::format("{}: the time from cam0's image to cam1's varies by {:.1f} "
                                       "ms, and is taken to be constant.",
                                       file, 1e3 * ToSeconds(pairing.spread_ns)),
                           "If the cameras have no common trigger, use --cameras mono."});
    }
    const std::array lacking = {CountFramesWithout(0, pairing.frames),
                                CountFramesWithout(1, pairing.frames)};
    for (size_t i = 0; i < lacking.size(); ++i) {
      if (lacking[i] == 0) continue;
      warnings_.push_back(
          {fmt::format("{}: cam{} lacks {} that cam{} has.", i == 0 ? sources_.frames_file : file,
                       i, CountOf(lacking[i], "frame"), 1 - i),
           "The other camera is used alone there."});
    }
    sources_.frames = std::move(pairing.frames);
    sources_.images.push_back(std::move(images));
  }

  const Recording& recording_;
  const SequenceOptions& options_;
  Warnings& warnings_;
  FrameSources sources_;
};

}  // namespace

FrameSources OpenFrameSources(const Recording& recording, const SequenceOptions& options,
                              Warnings& warnings) {
  FrameSourceOpener opener(recording, options, warnings);
  if (!options.tracks_file.empty()) {
    return opener.FromTracks(SurveyTracks(options.tracks_file, warnings));
  }
  const std::optional<Place> own = recording.FindOwnTracks();
  if (!own) return opener.FromImages();
  return opener.FromTracks(SurveyTracks([file = *own] { return file.Open(); }, warnings));
}

}  // namespace rivio::dataset
