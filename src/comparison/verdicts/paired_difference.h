#pragma once

#include <optional>
#include <span>
#include <utility>

#include "comparison/scoreboard.h"
#include "comparison/statistics/inference.h"

namespace rivio {

struct ChangeInterval {
  double low = 0;
  double high = 0;
};

/// A method against another, in the terms of ChangeOf: positive is worse.
struct PairedDifference {
  int pairs = 0;
  bool over_sequences = false;   ///< With several sequences, they are the pairs.
  std::optional<double> change;  ///< Needs a pair.
  bool paired = true;            ///< Another system's runs are not pairs of ours.
  /// 95%, and needs two pairs. Over seeds it speaks of this recording, and over sequences of others
  /// like these. The verdict rests on it.
  std::optional<ChangeInterval> interval;
  Verdict verdict = Verdict::kUndecided;

  // Over sequences only.
  int seeds = 0;
  std::optional<ChangeInterval> seed_interval;  ///< For just these recordings.
  int sequences_better = 0;
  int sequences_worse = 0;

  /// The two position errors differ by less than the reference's own, which rules out a verdict.
  bool within_reference_error = false;

  // Pairs of runs that were left out.
  int duplicate_pairs = 0;
  int unequal_pairs = 0;     ///< The two were scored on different parts of the reference.
  int unread_sequences = 0;  ///< Another system's file is missing or could not be read.
};

/// A method's entry and its rival's, on one sequence.
using Matchup = std::pair<const ScoreEntry*, const ScoreEntry*>;

inline constexpr double kRiskOfVerdict = 0.05;

/// The intervals of as many `comparisons` hold together.
PairedDifference DifferenceOf(std::span<const Matchup> matchups, const Figure& figure,
                              int comparisons = 1);

/// What the errors alone show, from a shift for each sequence. `risk` is that of the intervals.
PairedDifference DifferenceOver(std::span<const Shift> shifts, const Figure& figure, double risk);

bool NeedsFinishedRun(const Figure& figure);

/// A run that covers less of what could be scored has failed.
inline constexpr double kLeastWholeShare = 0.5;

/// Whether errors over `share` of the reference cannot be set against those over `other_share`.
/// Alignment takes more out of a short stretch, and drift has had less time.
bool IsPartialBeside(double share, double other_share);

}  // namespace rivio
