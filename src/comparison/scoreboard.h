#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "comparison/figure.h"
#include "rivio/comparison/run_facts.h"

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

  bool failed() const { return status != RunStatus::kOk; }
  bool doubtful() const { return !doubts.empty(); }
  /// The time of a duplicate is still its own.
  bool IsSampleOf(const Figure& figure) const {
    return !duplicate || figure.aspect() == Aspect::kTime;
  }
};

/// One method on one sequence.
struct ScoreEntry {
  std::string sequence;
  Method method;
  bool external = false;
  std::vector<Trial> trials;
  double reference_error_m = 0;  ///< What the smoother expects of itself, if it is the reference.
  std::map<std::string, std::string> conventions = {};  ///< RunRecord's, of any of its runs.

  int Failures() const;
  int DoubtfulRuns() const;
  std::set<Figure> Figures() const;

  /// Sets `duplicate`. With tracks from a file, for one, the seed changes nothing.
  void MarkDuplicates();
};

struct ScoredSequence {
  std::string name;
  InputFingerprints fingerprints;
  std::map<std::string, std::string> adapted = {};  ///< The values used in place of given ones.
  std::map<std::string, std::string> reference_corrections = {};
  double scored_share = 1;  ///< The largest of any run that was scored.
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

  // Each gives null if there is none.
  const ScoreEntry* Find(const std::string& sequence, const Method& method) const;
  const ScoredSequence* FindSequence(const std::string& name) const;

  /// In the order of the entries.
  std::vector<Method> Methods() const;
};

/// Why figures from the two cannot be set side by side; empty if they can. An input that one side
/// could not read at all is no obstacle: its runs have failed.
std::string RecordingMismatch(const InputFingerprints& a, const InputFingerprints& b);

}  // namespace rivio
