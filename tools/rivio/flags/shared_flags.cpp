#include "flags/shared_flags.h"

#include <fmt/format.h>

#include <algorithm>

#include "common/text/nearest_name.h"
#include "common/text/strings.h"
#include "estimator/driver/driver.h"
#include "flags/trajectory_flags.h"
#include "rivio/common/cpu_count.h"
#include "rivio/common/error.h"

namespace rivio::cli {
namespace {

void ParseTopics(const std::string& text, TopicChoice& topics) {
  const std::vector<std::string> roles = {"cam0", "cam1", "imu", "gyro", "accel", "groundtruth"};
  const std::array fields = {&topics.cam0, &topics.cam1,  &topics.imu,
                             &topics.gyro, &topics.accel, &topics.ground_truth};
  for (const std::string_view item : SplitAt(text, ",")) {
    const size_t equals = item.find('=');
    if (equals == std::string_view::npos || Trim(item.substr(equals + 1)).empty()) {
      throw InputError(
          fmt::format("expected ROLE=TOPIC, as in cam0=/camera/image, found {}.", Quoted(item)));
    }
    *fields.at(IndexOfName("role", Trim(item.substr(0, equals)), roles)) =
        Trim(item.substr(equals + 1));
  }
}

std::pair<std::string, std::string> SplitAtName(const std::string& text, std::string_view form) {
  const size_t equals = text.find('=');
  if (equals == 0 || equals == std::string::npos || equals + 1 == text.size())
    throw InputError(fmt::format("expected {}, found '{}'", form, text));
  return {text.substr(0, equals), text.substr(equals + 1)};
}

}  // namespace

void DatasetFlags::AddTo(CommandLine& line) {
  constexpr double kLongestSpanS = 1e9;  // Nanoseconds overflow not far above.
  line.Section("Input");
  line.Bounded("start", "S", options.start_s, 0, kLongestSpanS,
               "drop all data before the first image plus S seconds");
  line.Bounded("duration", "S", options.duration_s, 0.001, kLongestSpanS, "use only S seconds");
  line.Files(
      "calibration", options.calibration_files,
      "files of Kalibr, ASL, Basalt, ORB-SLAM3, VINS or ROS that win over the sequence's own");
  line.Files("mask", options.mask_files, "an image for each camera, black where no feature may be");
  line.Repeatable("topics", "ROLE=TOPIC,...",
                  "a bag's topics for cam0, cam1, imu (or gyro and accel) and groundtruth",
                  [this](const std::string& text) { ParseTopics(text, options.topics); });
  line.Option("tracks", "FILE", options.tracks_file,
              "feature tracks to use instead of the images: timestamp [ns],camera,track_id,u,v");
  line.Option("groundtruth", "FILE", ground_truth_file,
              "a trajectory to use instead of the sequence's own ground truth");
  AddTrajectoryFlags(line, "groundtruth", options.ground_truth_hints);
  line.Choice<GroundTruthClock>(
      "groundtruth-clock", options.ground_truth_clock,
      {{"imu", GroundTruthClock::kImu}, {"camera", GroundTruthClock::kCamera}},
      "whose clock stamped it; default: found from the IMU");
  line.Bounded("truth-offset", "S", options.truth_offset_s, -4e9, 4e9,
               "added to its stamps; default: found from the IMU");
}

SequenceOptions DatasetFlags::Options(const Settings& settings) const {
  SequenceOptions all = options;
  all.cameras = settings.cameras;
  all.settings = settings.dataset;
  return all;
}

void SettingsFlags::AddTo(CommandLine& line) {
  line.Section("Settings");
  AddShorthand(line, "profile", "profile", "default|paper",
               "paper is the algorithm as published, without later additions");
  line.Repeatable("config", "FILE", "a JSON file of settings; flags win over it",
                  [this](const std::string& text) { ParseValue(text, files_.emplace_back()); });
  line.Repeatable(
      "set", "KEY=VALUE", "one setting; `rivio settings` lists them",
      [this](const std::string& text) { from_flags_.push_back(ParseAssignment(text, "--set")); });
}

void SettingsFlags::AddCamerasFlagTo(CommandLine& line) {
  AddShorthand(line, "cameras", "cameras", "auto|mono|stereo",
               "auto, the default, is stereo where there is a second camera");
}

void SettingsFlags::AddRecordingFlagsTo(CommandLine& line) {
  AddCamerasFlagTo(line);
  AddShorthand(line, "frontend", "frontend.method", "klt|orb|opencv-klt", "default: klt");
  AddShorthand(line, "init", "init", "auto|groundtruth",
               "auto, the default, starts from the sensors alone");
}

std::vector<Assignment> SettingsFlags::Assignments() const {
  std::vector<Assignment> all;
  for (const std::filesystem::path& file : files_) {
    const std::vector<Assignment> from_file = ReadSettingsFile(file);
    all.insert(all.end(), from_file.begin(), from_file.end());
  }
  all.insert(all.end(), from_flags_.begin(), from_flags_.end());
  return all;
}

void SettingsFlags::AddShorthand(CommandLine& line, const std::string& flag, const std::string& key,
                                 const std::string& choices, const std::string& help) {
  line.Repeatable(flag, choices, help, [this, flag, key](const std::string& text) {
    from_flags_.push_back(ParseAssignment(key + "=" + text, "--" + flag));
  });
}

void AddThreadsFlag(CommandLine& line, int& threads) {
  constexpr int kMostThreads = 1024;
  threads = AvailableCpus();
  line.Bounded("threads", "N", threads, 1, kMostThreads,
               "default: the CPUs that this process may use; results do not depend on it");
}

void AddDataKindFlag(CommandLine& line, std::optional<DataKind>& kind) {
  line.Choice<std::optional<DataKind>>(
      "data", kind,
      {{"real", DataKind::kReal},
       {"hybrid", DataKind::kHybrid},
       {"simulated", DataKind::kSimulated}},
      "what the report calls the recordings; default: real, unless rivio simulated them");
}

void AddReferenceFlag(CommandLine& line, ReferenceChoice& reference) {
  line.Choice<ReferenceChoice>(
      "reference", reference,
      {{"groundtruth", ReferenceChoice::kGroundTruth}, {"smoother", ReferenceChoice::kSmoother}},
      "what the filters are scored against; default: groundtruth");
}

void AddFilterFlag(CommandLine& line, std::vector<std::string>& filters) {
  line.List("filter", filters,
            fmt::format("any of {}; default: {}", fmt::join(EstimatorNames(), ", "),
                        fmt::join(filters, ",")));
}

std::vector<FilterKind> FindFilters(std::span<const std::string> names) {
  std::vector<FilterKind> kinds;
  for (const std::string& name : names) {
    if (std::ranges::count(names, name) > 1) {
      throw InputError("--filter names '" + name + "' twice. Give each filter once.");
    }
    kinds.push_back(FindEstimator(name));
  }
  return kinds;
}

void SystemFlags::AddTo(CommandLine& line, bool with_files) {
  constexpr double kLongestLimitS = 1e7;
  line.Section("Other systems (with --filter none, only those)");
  if (with_files) {
    line.Repeatable("external", "NAME=PATH",
                    "score its trajectory, or a folder of SEQUENCE.txt, or of SEQUENCE/*.txt with "
                    "a file for each run",
                    [this](const std::string& text) {
                      const auto [name, path] =
                          SplitAtName(text, "NAME=PATH, such as openvins=ov.txt");
                      systems_.push_back({name, path});
                    });
  }
  line.Repeatable("system", "NAME=COMMAND",
                  "run it in the shell for each sequence and seed; {dataset}, {sequence}, {seed} "
                  "and {trajectory} are filled in",
                  [this](const std::string& text) {
                    const auto [name, command] = SplitAtName(
                        text, "NAME=COMMAND, such as 'mine=./vio {dataset} {trajectory}'");
                    systems_.push_back({.name = name, .path = {}, .command = command});
                  });
  line.Bounded("system-timeout", "S", time_limit_s_, 0.001, kLongestLimitS,
               "for one run; default: 60 s and 20 times the recording's length");
  AddTrajectoryFlags(line, "external", hints_);
  line.Choice<std::optional<CovarianceFrame>>(
      "external-covariance", covariance_frame_,
      {{"body", CovarianceFrame::kBody}, {"world", CovarianceFrame::kWorld}},
      "the frame of their orientation's error; default: body in OpenVINS' columns, and world in "
      "ROS' messages");
}

void SystemFlags::Apply(RunRequest& request) const {
  request.externals = systems_;
  for (ExternalSystem& system : request.externals) {
    system.hints = hints_;
    system.covariance_frame = covariance_frame_;
    system.time_limit_s = time_limit_s_;
  }
  if (request.filters == std::vector<std::string>{"none"}) request.filters.clear();
}

void AddShareFlag(CommandLine& line, const std::string& name, std::optional<double>& share,
                  const std::string& help) {
  line.Custom(name, "SHARE", help, [&share](const std::string& text) {
    share = ParseTolerance(text);
    if (!share) throw InputError(fmt::format("expected {}, found '{}'", kToleranceForm, text));
  });
}

void ToleranceFlags::AddTo(CommandLine& line) {
  line.Section("Tolerances (a SHARE is written 0.1 or 10%)");
  AddShareFlag(line, "accuracy-tolerance", accuracy_, "growth of APE and RPE (default 10%)");
  AddShareFlag(line, "consistency-tolerance", consistency_,
               "growth of the factor between NEES and its ideal (default 25%)");
  AddShareFlag(line, "coverage-tolerance", coverage_, "frames that may be lost (default 2%)");
  AddShareFlag(line, "time-tolerance", time_, "growth of the time a frame (default: not checked)");
  line.Option("tolerances", "FILE", file_,
              R"(the same from JSON, as in {"accuracy": 0.2}; flags win over it)");
}

Tolerances ToleranceFlags::Resolve() const {
  Tolerances tolerances = file_.empty() ? Tolerances{} : ReadTolerances(file_);
  tolerances.accuracy = accuracy_.value_or(tolerances.accuracy);
  tolerances.consistency = consistency_.value_or(tolerances.consistency);
  tolerances.coverage = coverage_.value_or(tolerances.coverage);
  if (time_) tolerances.time = time_;
  return tolerances;
}

}  // namespace rivio::cli
