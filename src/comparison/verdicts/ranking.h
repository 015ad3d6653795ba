#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "comparison/scoreboard.h"
#include "comparison/verdicts/paired_difference.h"
#include "comparison/verdicts/sweep.h"

namespace rivio {

/// A figure over the seeds.
struct SeedSpread {
  /// A failed run ranks as the worst, so this is infinite when half or more failed.
  double median = 0;
  double min = 0;  ///< Of the runs that finished; infinite when none did.
  double max = 0;
  /// Over the runs that finished; infinite when none did. Over sequences, their geometric mean.
  double mean = 0;
  std::optional<double> deviation = {};  ///< The standard one, of several runs on one sequence.
};

/// `values` are those of the runs that finished. Absent if there is no run at all.
std::optional<SeedSpread> SpreadOfRuns(std::vector<double> values, int failed);

struct Standing {
  Method method;
  int runs = 0;
  int failed = 0;
  std::map<Figure, SeedSpread> figures;
  std::optional<Method> against;  ///< Absent for the first method.
  std::map<Figure, PairedDifference> differences;
  int doubtful = 0;
  bool partial = false;  ///< On some sequence it was scored on clearly less than a whole run.
  std::optional<double> expected_error_m = {};  ///< The median of its runs' own, on one sequence.
  std::optional<double> scored_share = {};      ///< Likewise, of the recording.
  std::optional<double> largest_error_after_s = {};  ///< In the run whose error was the largest.
  /// The figures in which a verdict finds it better than each other method that is not partial.
  /// It wins none if all its runs are doubtful.
  std::set<Figure> wins = {};

  /// Whether it is set against the same filter with other settings.
  bool is_of_variants() const { return against && against->filter == method.filter; }
};

struct Ranking {
  std::optional<std::string> sequence;  ///< Absent for the ranking over all.
  std::vector<Standing> standings;
  /// The sequences that each figure rests on, where those are not all.
  std::map<Figure, std::vector<std::string>> partial_scopes = {};
  std::optional<DataKind> pool = {};  ///< Of a ranking over all, where there are several kinds.
  std::optional<DataKind> data = {};  ///< Of its sequence.
};

/// The methods of one report side by side.
struct Comparison {
  Figure headline;
  std::vector<Ranking> sequences;
  size_t scored_sequences = 0;  ///< Those in the mean of the headline figure.
  std::map<std::string, double>
      short_references;  ///< The scored share, where that is clearly not all.
  /// Over the sequences of the most real kind of data. With one sequence, that one's ranking.
  Ranking overall;
  size_t pooled_sequences = 0;       ///< Those of that kind.
  std::vector<Ranking> other_pools;  ///< Likewise for each further kind.
  Sweep sweep;
};

Comparison CompareMethods(const Scoreboard& board);

/// The rankings over several sequences.
std::vector<const Ranking*> PoolsOf(const Comparison& comparison);

}  // namespace rivio
