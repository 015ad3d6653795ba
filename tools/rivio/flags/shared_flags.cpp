#include "flags/shared_flags.h"

#include <fmt/format.h>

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
  for (size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find(',', start), text.size());
    const std::string_view item = std::string_view(text).substr(start, end - start);
    const size_t equals = item.find('=');
    if (equals == std::string_view::npos || Trim(item.substr(equals + 1)).empty()) {
      throw InputError(
          fmt::format("expected ROLE=TOPIC, as in cam0=/camera/image, found {}.", Quoted(item)));
    }
    const std::string role(Trim(item.substr(0, equals)));
    const auto known = std::find(roles.begin(), roles.end(), role);
    if (known == roles.end()) throw InputError(UnknownNameMessage("role", role, roles));
    *fields.at(known - roles.begin()) = Trim(item.substr(equals + 1));
  }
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

}  // namespace rivio::cli
