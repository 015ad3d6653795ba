#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "comparison/verdicts/paired_difference.h"

namespace rivio {

/// A variant against the defaults, over the seeds of these recordings.
struct SweepStanding {
  std::string variant;
  std::map<Figure, PairedDifference> differences;  ///< The intervals of all variants hold together.
  bool fails_gate = false;
};

enum class SweepOutcome { kNoCandidate, kUnconfirmed, kRefuted, kConfirmed };

/// "no_candidate", "unconfirmed", "refuted" or "confirmed".
std::string_view Name(SweepOutcome outcome);

/// The variants of one filter. Only `fresh` rests on the runs that were made for confirmation.
struct SweepRanking {
  std::string filter;
  std::vector<SweepStanding> standings;  ///< The least position error first.
  SweepOutcome outcome = SweepOutcome::kNoCandidate;
  std::optional<std::string> candidate = {};  ///< The best that passes for better, and is sound.
  std::optional<SweepStanding> fresh = {};
};

/// Empty unless the report has variants, and the defaults among them.
struct Sweep {
  std::string defaults;  ///< The name of that variant.
  std::vector<SweepRanking> filters;
  std::vector<std::string> idle_settings;  ///< No value of them changed any run.
};

/// Judges on the sequences of the most real kind of data. Where no setting makes a difference, the
/// chance of any confirmed winner is at most 2.5%.
Sweep JudgeSweep(const Scoreboard& board);

}  // namespace rivio
