#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rivio/calibration/rotation_verdict.h"
#include "rivio/dataset/sequence.h"

namespace rivio {

struct SensorSummary {
  std::string name;
  size_t count = 0;
  int64_t first_ns = 0;  ///< On the IMU's clock.
  int64_t last_ns = 0;
  double rate_hz = 0;  ///< From the median step.
  size_t gaps = 0;     ///< Steps of nearly twice the median or more.
  double longest_step_s = 0;
};

struct CameraCheck {
  SensorSummary frames;
  RigCamera calibration;
  size_t unreadable_images = 0;
  std::optional<RotationCheck> rotation;
};

struct GroundTruthCheck {
  SensorSummary poses;
  bool has_orientations = true;
  double frames_covered = 0;  ///< The share of frames that are within it, and not in a hole.
};

/// Without `imu`, the sequence could not be opened and only its problems are filled in.
struct SequenceCheck {
  std::string name;
  std::string location;
  bool simulated = false;
  std::optional<SensorSummary> imu;
  ImuNoise imu_noise;
  bool default_imu_noise = false;
  std::vector<CameraCheck> cameras;
  double imu_overlap = 0;  ///< The share of frames that the IMU log covers.
  int64_t time_shift_ns = 0;
  std::vector<std::string> calibration_files;
  std::optional<GroundTruthCheck> ground_truth;
  std::vector<Problem> errors;  ///< With any of these, a run would be refused or be wrong.
  Warnings warnings;
  std::vector<TopicSummary> topics = {};  ///< Of a bag, whether or not it is fit to run.
};

struct SequenceCheckRequest {
  SequenceOptions sequence;
  std::filesystem::path ground_truth_file;
  /// Leaves out what needs every image: finding damaged ones, and the checks of calibration.
  bool quick = false;
  /// Whether the run will be surveyed. What the survey mends is then a warning and no error.
  bool adapt = true;
  bool ignore_ground_truth = false;
};

/// Bad input ends up in the result, and is not thrown.
SequenceCheck CheckSequence(const SequenceSource& source, const SequenceCheckRequest& request,
                            const std::function<void(double fraction_done)>& progress = {});

std::string FormatChecks(std::span<const SequenceCheck> checks);
std::string ChecksJson(std::span<const SequenceCheck> checks);

}  // namespace rivio
