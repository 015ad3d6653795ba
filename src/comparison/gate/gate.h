#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "comparison/differences.h"
#include "comparison/gate/checks.h"

namespace rivio {

/// From the best to the worst.
enum class GateOutcome { kPassed, kInconclusive, kFailed };

/// "passed", "inconclusive" or "failed".
std::string_view Name(GateOutcome outcome);

/// One method on one sequence, or on all of a kind.
struct GateCase {
  std::optional<std::string> sequence;  ///< Absent for a mean.
  Method method;
  int baseline_runs = 0;  ///< Zero if the baseline lacks it. Only failures and doubts count then.
  int current_runs = 0;
  /// Runs and figures that newly fail, are newly doubtful, or are missing.
  std::vector<std::string> problems = {};
  std::vector<GateCheck> checks = {};
  int baseline_doubtful = 0;
  int current_doubtful = 0;
  std::optional<DataKind> pool = {};  ///< Of a mean, where there are several kinds.

  /// Why it cannot pass, with the cure; empty if its position error is known not to have grown.
  std::string open_question = {};
  std::optional<int> seeds_needed = {};  ///< A side, to answer that.
  int useful_seeds = 0;   ///< The most current seeds that help beside the baseline's own.
  bool has_seeds = true;  ///< False for trajectories that were given as files.

  /// Where the error grew most, after the first frame.
  std::optional<std::array<double, 2>> worst_interval_s = {};
  Course baseline_course = {};
  Course current_course = {};

  GateOutcome outcome() const;
  /// Null if position error was not checked.
  const GateCheck* position_check() const;
  /// Whether the frame lies in the worst interval of a case that did not pass.
  bool Shows(const CameraFrame& frame) const;
};

struct GateSide {
  std::string source;
  Provenance provenance;
};

struct GateResult {
  GateSide baseline;
  GateSide current;
  Tolerances tolerances;
  std::vector<GateCase> cases;
  std::vector<Difference> differences;
  std::vector<std::string> notes;
  std::vector<std::string> open_questions;  ///< Those that belong to no one case.
  /// By the names in `cases`, with only the frames of the worst intervals.
  std::map<std::string, ScoredSequence> sequences;

  GateOutcome outcome() const;
};

/// The spread of a baseline's entry in earlier reports.
using SpreadLookup = std::function<KnownSpread(const ScoreEntry&, const Figure&)>;

/// Throws InputError if the two are of different recordings or scoring rules.
GateResult CompareScoreboards(const Scoreboard& baseline, const Scoreboard& current,
                              const Tolerances& tolerances, const SpreadLookup& known = {});

}  // namespace rivio
