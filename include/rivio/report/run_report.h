#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rivio/evaluation/run_score.h"
#include "rivio/report/plots.h"
#include "rivio/report/provenance.h"

namespace rivio {

/// A given value that the recording contradicts, and the one that was used in its place.
struct AdaptationRecord {
  std::string what;
  std::string given;
  std::string used;
  std::string sigma = {};  ///< Of each number in `used`. Empty for what is no estimate.
};

struct SequenceRecord {
  std::string name;
  DataKind data = DataKind::kReal;
  int cameras = 0;
  int64_t frames = 0;  ///< Those asked for.
  double duration_s = 0;
  std::string ground_truth_source;  ///< Empty without ground truth.
  InputFingerprints fingerprints;
  std::vector<std::string> warnings;
  SequencePlot plot;
  std::vector<AdaptationRecord> adaptations = {};
  /// Where the seeds of a method disagree. Each report makes these anew from all its runs.
  std::vector<std::string> findings = {};
  /// What was changed in the ground truth, or withheld, before any run was scored.
  std::vector<AdaptationRecord> reference_corrections = {};
};

struct RunFailure {
  std::string reason;
  std::optional<double> after_s;  ///< Since the first frame.
};

struct InitialisationRecord {
  std::string method;  ///< "rest", "motion" or "groundtruth".
  double after_s = 0;  ///< From the first frame to the first pose.
  double look_ahead_s = 0;
};

struct TrackStatistics {
  int64_t frames = 0;
  int64_t tracks = 0;
  double mean_per_frame = 0;
  int64_t min_per_frame = 0;
  double mean_length_frames = 0;
  double stereo_share = 0;  ///< Of the features, those seen by both cameras.
};

struct FilterCountRecord {
  int64_t features_used = 0;
  int64_t features_rejected = 0;
  int64_t landmarks_added = 0;
  int64_t standstill_frames = 0;
};

/// The sigmas of what was not calibrated are zero.
struct CameraCalibrationRecord {
  std::array<double, 4> rotation_i_c_xyzw = {0, 0, 0, 1};
  std::array<double, 3> rotation_sigma_deg{};  ///< About the IMU's axes.
  std::array<double, 3> position_i_c_m{};
  std::array<double, 3> position_sigma_m{};
  std::array<double, 8> intrinsics{};  ///< fx, fy, cx, cy and four distortion coefficients.
  std::array<double, 8> intrinsics_sigma{};
  double readout_s = 0;  ///< Of a rolling shutter, from the top row to the bottom.
  double readout_sigma_s = 0;
};

/// Where online calibration ended.
struct CalibrationRecord {
  std::vector<CameraCalibrationRecord> cameras;
  double time_offset_s = 0;
  double time_offset_sigma_s = 0;
};

enum class HealthVerdict { kGood, kDoubtful };

/// "good" or "doubtful".
std::string_view Name(HealthVerdict verdict);

/// A run's judgement of itself, made without ground truth.
struct HealthRecord {
  HealthVerdict verdict = HealthVerdict::kGood;
  std::vector<std::string> reasons;  ///< Each with its cure.
  /// Its own estimate of its position APE. Absent in reports from before runs made one.
  std::optional<double> expected_error_m = {};
  /// The RMS distance of its positions from their mean. Absent likewise.
  std::optional<double> path_radius_m = {};
};

/// Where an estimator was started again and joined on. Times count from the first frame.
struct BreakRecord {
  double after_s = 0;
  double resumed_after_s = 0;
  std::string reason;
};

/// The consistency of the innovations, which needs no reference.
struct InnovationRecord {
  /// The mean NIS for each degree of freedom. It is 1 for white errors of the assumed size, and
  /// less where the sigmas allow for errors that persist.
  double normalised_squared = 0;
  double lag_correlation = 0;  ///< Of a landmark's successive innovations; NaN without landmarks.
  double rejected_share = 0;
};

/// Two frames that show the same place. Times count from the first frame.
struct LoopRecord {
  double earlier_s = 0;
  double later_s = 0;
  int64_t matches = 0;
  /// How far the step between its two positions is from the ground truth's. A false loop shows
  /// here.
  std::optional<double> error_m = {};
};

/// What the smoother leaves beside its trajectory.
struct MapRecord {
  int64_t keyframes = 0;
  int64_t landmarks = 0;
  bool sought_loops = false;
  std::vector<LoopRecord> loops;
  std::map<std::string, std::string> files;  ///< By name, each path relative to the report.
};

struct RunMetrics {
  Metrics se3;
  ApeResult posyaw_ape;
  std::optional<NeesSummary> nees;
  Overlap overlap;
  std::optional<AdjustedNees> nees_adjusted = {};
  std::optional<double> shape_error_percent = {};  ///< As in RunScore.
  /// The span from the first scored pose to the last, over the recording's. Older reports lack it.
  std::optional<double> scored_share = {};
  // Older reports lack these too.
  std::optional<ApeResult> sim3_ape = {};
  std::optional<ApeResult> origin_ape = {};
  /// When the position error of `se3` was largest, since the first frame.
  std::optional<double> largest_error_after_s = {};
};

RunMetrics MetricsOf(const RunScore& score);

/// Of a program together with those that it started and waited for.
struct ProgramUsage {
  double wall_s = 0;
  double cpu_s = 0;
  std::optional<double> peak_memory_mb;  ///< Absent if it ended too soon to be measured.
};

struct RunTiming {
  /// Seconds by stage, such as "decode", "track", "initialise", "filter" and "evaluate". A stage
  /// that several filters share counts in full for each of them.
  std::map<std::string, double> stages_s;
  std::optional<ProgramUsage> program = {};  ///< Of another system that rivio ran.
};

/// One filter on one sequence with one variant and seed. Another system's trajectory is a run with
/// `external` set and the system's name for `filter`. A lone file has no seed, and the files of a
/// folder count from 0.
struct RunRecord {
  std::string sequence;
  std::string variant;  ///< Empty outside a sweep.
  std::string filter;
  std::optional<uint64_t> seed;
  bool external = false;
  RunStatus status = RunStatus::kOk;
  std::optional<RunFailure> failure;
  int64_t poses = 0;
  double coverage = 0;     ///< Poses over the frames asked for.
  std::string trajectory;  ///< A TUM file, relative to the report. Empty if none was written.
  std::string poses_csv;   ///< Likewise, for the table of states, covariances and errors.
  std::optional<RunMetrics> metrics;
  std::optional<InitialisationRecord> initialisation;
  std::optional<TrackStatistics> tracks;
  std::optional<FilterCountRecord> counts;
  std::optional<CalibrationRecord> calibration;
  std::vector<std::string> warnings;
  std::string key;  ///< A hash of all that decides the result, by which a batch is resumed.
  RunTiming timing;
  RunPlot plot;
  /// Absent for other systems, and in reports from before runs judged themselves.
  std::optional<HealthRecord> health = {};
  std::vector<BreakRecord> breaks = {};
  std::optional<InnovationRecord> innovations = {};
  /// Whether the run was online: no pose rests on data more than `latency_s` after its own stamp.
  bool causal = false;
  /// The other runs of its sequence, variant and seed are scored against it. It is not ranked.
  bool reference = false;
  std::optional<MapRecord> map = {};
  /// The most by which a datum that went into a pose was later than that pose. Absent for other
  /// systems, and in reports from before it was measured, which all count as offline.
  std::optional<double> latency_s = {};
  std::string tracks_file = {};  ///< Relative to the report. Empty unless they were exported.
  /// Where this run was not scored just as given, such as another system's poses of the camera.
  std::vector<AdaptationRecord> conventions = {};
  std::string source_file = {};  ///< Its name, for one of a folder of another system's runs.
  std::string log = {};          ///< Relative to the report, for a program that rivio ran.
  bool confirmation = false;     ///< On a fresh seed, to test the best variant of a sweep.

  bool doubtful() const { return health && health->verdict == HealthVerdict::kDoubtful; }
};

struct Shard {
  int index = 1;  ///< The I of `--shard I/N`.
  int count = 1;
  std::string sweep;  ///< A hash of the whole grid, the same in all its shards.
};

/// Tables list sequences, variants and filters in the order of `runs`. The first filter is the one
/// that the others are judged against.
struct RunReport {
  Provenance provenance;
  bool complete = true;  ///< False if the batch was stopped early.
  std::optional<Shard> shard;
  SettingValues settings;  ///< A difference between two reports is listed.
  /// Alignment, association, start and duration. Reports that differ here cannot be compared.
  SettingValues scoring;
  std::vector<Variant> variants;
  std::vector<SequenceRecord> sequences;
  std::vector<RunRecord> runs;
  std::vector<std::string> warnings;
  ProcessTiming timing;
  std::optional<GivenSettings> given = {};  ///< Absent in reports from before they were recorded.
  int looks = 1;  ///< How often a gate may have looked at it while seeds were added.
};

}  // namespace rivio
