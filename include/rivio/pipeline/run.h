#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rivio/pipeline/settings.h"
#include "rivio/report/run_report.h"

namespace rivio {

/// In the path of a tracks, ground-truth or trajectory file, this stands for each sequence's name.
inline constexpr std::string_view kSequencePlaceholder = "{sequence}";

/// Another system whose trajectories join the table.
struct ExternalSystem {
  std::string name;
  /// A trajectory file, or a folder that has for each sequence a file or a folder of runs, named
  /// after it. Empty for a system that is run.
  std::filesystem::path path;
  TrajectoryHints hints = {};
  std::optional<CovarianceFrame> covariance_frame = {};  ///< Otherwise as the format has it.
  /// For the shell, once for each sequence and seed, with {dataset}, {sequence}, {seed} and
  /// {trajectory} filled in.
  std::string command = {};
  std::optional<double> time_limit_s =
      {};  ///< Otherwise a minute and 20 times the recording's length.
};

/// What runs are scored against.
enum class ReferenceChoice { kGroundTruth, kSmoother };

/// A batch: every filter on every sequence, for each variant of the settings and each seed.
struct RunRequest {
  std::vector<std::filesystem::path> datasets;
  /// Its `cameras` and `settings` are not used: they come from the assignments.
  SequenceOptions input;
  std::filesystem::path ground_truth_file;
  bool ignore_ground_truth = false;
  std::optional<DataKind> data_kind;  ///< For recordings that do not say what they are.

  std::vector<std::string> filters = {"msckf", "ri-msckf"};
  std::vector<ExternalSystem> externals;
  std::vector<Assignment> assignments;
  uint64_t first_seed = 0;
  int repeats = 1;

  std::filesystem::path out;
  std::string label;
  bool pose_csv = true;
  bool export_tracks = false;

  int threads = 1;
  bool resume = false;
  std::optional<Shard> shard;          ///< Its `sweep` is not used.
  std::filesystem::path cache_folder;  ///< Empty for no track cache.

  /// For adjusted NEES, in place of what is otherwise measured or assumed.
  std::optional<ReferenceNoise> ground_truth_noise = {};
  ReferenceChoice reference = ReferenceChoice::kGroundTruth;
  std::vector<double> within_m = {};  ///< As in EvaluationOptions.
  /// How far apart the poses of an RPE are. Empty for lengths that suit each path.
  std::vector<double> rpe_deltas = {};
  RpeUnit rpe_unit = RpeUnit::kMetres;
};

/// The functions are called from any of the batch's threads.
struct RunObserver {
  std::function<void(double fraction_done, std::string_view sequence)> progress;
  /// `reused` tells of a run that `resume` found finished.
  std::function<void(const RunRecord& run, bool reused)> finished;
  /// Once this is true, the batch ends promptly and keeps the runs that have finished.
  const std::atomic<bool>* stop = nullptr;
};

struct BatchResult {
  RunReport report;
  /// False where a stopped batch had nothing to write, or left a complete earlier result in place.
  bool written = true;
  /// Where the earlier result went, if it held runs that this one lacks.
  std::filesystem::path earlier_result;
};

/// Runs the batch and writes its result to `request.out`. A sweep also runs the defaults, and tries
/// its best variant on fresh seeds. A failing run or sequence becomes a row of the report.
/// Throws InputError for a bad request, when the only sequence is unusable, and when
/// results cannot be written; an earlier result then stays as it was.
BatchResult RunBatch(const RunRequest& request, const RunObserver& observer = {});

/// Joins the results of shards. Each folder is one shard's, or holds those of many. If shards are
/// missing or were stopped, the report is not `complete` and its warnings name them.
/// Throws InputError for results that are not shards of one sweep.
BatchResult MergeShards(std::span<const std::filesystem::path> folders,
                        const std::filesystem::path& out);

/// Whether the report is complete and every run in it is ok.
bool AllSucceeded(const RunReport& report);

/// As in "MH_01_easy, ri-msckf, seed 0".
std::string DescribeRun(const RunRecord& run);

}  // namespace rivio
