#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "comparison/figure.h"
#include "rivio/comparison/run_facts.h"
#include "rivio/evaluation/run_score.h"

namespace rivio {

/// The part of the reference on which a run was scored.
struct ScoredGround {
  double share = 1;
  int64_t first_ns = 0;  ///< Both are zero where a report does not say.
  int64_t last_ns = 0;
  std::optional<double> recording_share = {};  ///< RunMetrics::scored_share.
};

/// Scores over less of a recording than this say nothing of it.
inline constexpr double kLeastPooledShare = 0.1;

/// The figures of one run.
struct Trial {
  std::string seed;  ///< Its random choices, as in "seed 3". Equal seeds make a pair.
  RunStatus status = RunStatus::kOk;
  std::string failure;                   ///< How, when and why; empty if it is ok.
  std::map<Figure, double> values;       ///< Finite. A failed run has only coverage and time.
  std::vector<std::string> doubts = {};  ///< Why it is doubtful; empty if it is not, or failed.
  bool judged_itself = false;
  /// Differs between runs that were given other tracks. Empty where the seed alone decides them.
  std::string tracks = {};
  ScoredGround ground = {};
  bool duplicate = false;  ///< Of an earlier seed's run, so it is no further sample.
  /// As in HealthRecord.
  std::optional<double> expected_error_m = {};
  std::optional<double> path_radius_m = {};
  bool confirmation = false;  ///< As in RunRecord.
  bool has_seed = true;       ///< False for a trajectory that was given as a file.
  std::optional<double> largest_error_after_s = {};

  bool failed() const { return status != RunStatus::kOk; }
  bool doubtful() const { return !doubts.empty(); }
  /// The time of a duplicate is still its own.
  bool IsSampleOf(const Figure& figure) const {
    return !duplicate || figure.aspect() == Aspect::kTime;
  }
};

/// Whether both finished with the same judged figures, times and rounding aside.
bool HaveSameResult(const Trial& a, const Trial& b);
bool AreSameFigure(double a, double b);

/// A path in few points. Times count from the first frame.
struct CoarsePath {
  std::vector<double> t_s;
  std::vector<double> x_m;
  std::vector<double> y_m;
  std::vector<double> z_m;
};

/// How a method fared over time. It is empty where a report lacks its plots.
struct Course {
  ErrorGrowth growth;  ///< The mean over its runs.
  CoarsePath path;     ///< Of its median run, aligned to the reference.
};

/// One method on one sequence.
struct ScoreEntry {
  std::string sequence;
  Method method;
  bool external = false;
  std::vector<Trial> trials;
  double reference_error_m = 0;  ///< What the smoother expects of itself, if it is the reference.
  std::map<std::string, std::string> conventions = {};  ///< RunRecord's, of any of its runs.
  bool seedless = false;  ///< All its repeats are the same run, or would be.
  Course course = {};

  int Failures() const;
  bool AllFailed() const { return Failures() == std::ssize(trials); }
  int DoubtfulRuns() const;
  std::set<Figure> Figures() const;
  /// Of the runs that have the figure.
  std::vector<double> Values(const Figure& figure) const;
  /// The same as log errors, without the duplicates.
  std::vector<double> Samples(const Figure& figure) const;
  /// Over the runs that have it.
  std::optional<double> MedianOf(
      const std::function<std::optional<double>(const Trial&)>& value_of) const;

  /// Sets `duplicate` and `seedless`. With tracks from a file, for one, the seed changes nothing.
  void MarkDuplicates();
};

struct CameraFrame {
  double t_s = 0;
  std::string jpeg;
  std::string file;  ///< Where it goes, relative to a page that shows it.
};

struct ScoredSequence {
  std::string name;
  InputFingerprints fingerprints;
  std::map<std::string, std::string> adapted = {};  ///< The values used in place of given ones.
  std::map<std::string, std::string> reference_corrections = {};
  double scored_share = 1;            ///< The largest of any run that was scored.
  std::optional<DataKind> data = {};  ///< Absent if it could not be read.
  // These come with the entries' courses.
  CoarsePath reference = {};
  std::vector<CameraFrame> frames = {};
};

/// A result that was made the baseline of some sequences.
struct Acceptance {
  std::vector<std::string> sequences;
  std::string why;
  Provenance provenance;
  std::string created_utc;
  std::string result;  ///< Scoreboard::Identity.
};

/// A report of any kind, cut down to what comparisons need.
struct Scoreboard {
  std::string source;
  Provenance provenance;
  std::string created_utc;
  Figure headline;  ///< The position error, on which verdicts rest.
  SettingValues settings;
  SettingValues scoring;
  std::vector<ScoredSequence> sequences;  ///< Each that an entry names, once.
  std::vector<ScoreEntry> entries;
  std::vector<Variant> variants;
  std::optional<GivenSettings> given;  ///< As in RunReport, and so is `looks`.
  int looks = 1;
  uint64_t first_seed = 0;
  std::string lack;  ///< Why it is not a whole result, as in "is shard 1 of 2"; empty if it is.
  std::vector<Acceptance> acceptances;  ///< Only a baseline has them. The latest is last.

  // Each gives null if there is none.
  const ScoreEntry* Find(const std::string& sequence, const Method& method) const;
  const ScoredSequence* FindSequence(const std::string& name) const;

  /// In the order of the entries.
  std::vector<Method> Methods() const;

  /// The names of the sequences by their kind of data, the most real first. Kinds share no mean.
  std::vector<std::pair<DataKind, std::vector<std::string>>> Pools() const;

  /// Tells this result from any other. A baseline has that of the last one that it accepted.
  std::string Identity() const;

  /// Removes the entries that are not wanted, and the sequences that then have none.
  void Keep(const std::function<bool(const ScoreEntry&)>& is_wanted);
};

/// "All sequences", or with a kind, as in "All real sequences".
std::string PoolName(std::optional<DataKind> kind);

/// Why figures from the two cannot be set side by side; empty if they can. An input that one side
/// could not read at all is no obstacle: its runs have failed.
std::string RecordingMismatch(const InputFingerprints& a, const InputFingerprints& b);

}  // namespace rivio
