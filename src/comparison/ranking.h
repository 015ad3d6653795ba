#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "comparison/scoreboard.h"

namespace rivio {

/// A figure over the seeds.
struct SeedSpread {
  /// A failed run ranks as the worst, so this is infinite when half or more failed.
  double median = 0;
  double min = 0;  ///< Of the runs that finished; infinite when none did.
  double max = 0;
};

struct ChangeInterval {
  double low = 0;
  double high = 0;
};

/// A method against another, in the terms of ChangeOf: positive is worse.
struct PairedDifference {
  int pairs = 0;
  bool over_sequences = false;             ///< With one seed, the pairs are sequences.
  std::optional<double> change;            ///< Needs a pair.
  std::optional<ChangeInterval> interval;  ///< 95%. Needs two.
  Verdict verdict = Verdict::kNoClearDifference;
};

struct Standing {
  Method method;
  int runs = 0;
  int failed = 0;
  std::map<Figure, SeedSpread> figures;
  std::optional<Method> against;  ///< Absent for the first method.
  std::map<Figure, PairedDifference> differences;
};

struct Ranking {
  std::optional<std::string> sequence;  ///< Absent for the ranking over all.
  std::vector<Standing> standings;
};

/// The methods of one report side by side.
struct Comparison {
  Figure headline;
  std::vector<Ranking> sequences;
  size_t scored_sequences = 0;  ///< Those in the mean of the headline figure.
  Ranking overall;              ///< With one sequence, that one's ranking.
};

Comparison CompareMethods(const Scoreboard& board);

}  // namespace rivio
