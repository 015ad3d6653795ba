// Holds the gate to its risks on simulated scores, with scatters that real runs seldom show.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <random>

#include "comparison/gate/looks.h"

namespace rivio {
namespace {

enum class Scatter { kLogNormal, kWideLogNormal, kExponential, kOutliers };

constexpr std::array kScatterNames = {"log-normal, 15%", "log-normal, 40%", "exponential tail",
                                      "one run in ten 3 times worse"};

struct ReportSize {
  int sequences = 1;
  int filters = 2;
  int seeds = 5;
  bool paired = false;  ///< The scatter is then what the change itself deals afresh.
};

/// Every figure scatters on its own, which is the worst case for false alarms.
class ScoreSimulator {
 public:
  ScoreSimulator(const ReportSize& size, Scatter scatter)
      : scatter_(scatter),
        baseline_(Blank(size, 0)),
        current_(Blank(size, size.paired ? 0 : 100)) {}

  /// The first filter's errors are `factor` times larger on the first `sequences`.
  double RateOf(GateOutcome outcome, int reports, double factor = 1, int sequences = 0) {
    int count = 0;
    for (int i = 0; i < reports; ++i) {
      Deal(baseline_, 1, 0);
      Deal(current_, factor, sequences);
      count += CompareScoreboards(baseline_, current_, {}).outcome() == outcome ? 1 : 0;
    }
    return static_cast<double>(count) / reports;
  }

  /// The same for a gate that looks again until it is decided. It takes one sequence.
  double SequentialRateOf(GateOutcome outcome, int reports, double factor) {
    const std::vector<int> looks =
        LooksAgainst(baseline_, kUsualRepeats, static_cast<int>(current_.entries[0].trials.size()));
    int count = 0;
    for (int i = 0; i < reports; ++i) {
      Deal(baseline_, 1, 0);
      Deal(current_, factor, 1);
      for (const int seeds : looks) {
        Scoreboard seen = current_;
        seen.looks = static_cast<int>(looks.size());
        for (ScoreEntry& entry : seen.entries) entry.trials.resize(seeds);
        const GateResult result = CompareScoreboards(baseline_, seen, {});
        if (!NextLook(result, looks).empty()) continue;
        count += result.outcome() == outcome ? 1 : 0;
        break;
      }
    }
    return static_cast<double>(count) / reports;
  }

 private:
  static Scoreboard Blank(const ReportSize& size, int first_seed) {
    Trial trial;
    for (const Measure measure :
         {Measure::kApeTranslation, Measure::kApeRotation, Measure::kNeesOrientation,
          Measure::kNeesPose, Measure::kAdjustedNeesOrientation, Measure::kAdjustedNeesPose,
          Measure::kNis, Measure::kCoverage}) {
      trial.values[{measure}] = 1;
    }
    for (const double length_m : {1, 2, 4, 8, 16}) {
      trial.values[{Measure::kRpeTranslation, length_m}] = 1;
      trial.values[{Measure::kRpeRotation, length_m}] = 1;
    }
    Scoreboard board;
    for (int i = 0; i < size.sequences * size.filters; ++i) {
      const std::string sequence = std::to_string(i / size.filters);
      if (i % size.filters == 0) board.sequences.push_back({sequence, {}});
      board.entries.push_back({sequence, {std::to_string(i % size.filters), ""}, false, {}});
      for (int seed = first_seed; seed < first_seed + size.seeds; ++seed) {
        trial.seed = std::to_string(seed);
        board.entries.back().trials.push_back(trial);
      }
    }
    return board;
  }

  double Draw() {
    const double normal = normal_(random_);
    if (scatter_ == Scatter::kWideLogNormal) return std::exp(0.4 * normal);
    if (scatter_ == Scatter::kExponential) return 0.7 + 0.3 * exponential_(random_);
    return std::exp(0.15 * normal) *
           (scatter_ == Scatter::kOutliers && random_() % 10 == 0 ? 3 : 1);
  }

  void Deal(Scoreboard& board, double factor, int sequences) {
    for (ScoreEntry& entry : board.entries) {
      const bool worse = entry.method.filter == "0" && std::stoi(entry.sequence) < sequences;
      for (Trial& trial : entry.trials) {
        for (auto& [figure, value] : trial.values) {
          const double draw = Draw();
          if (figure.aspect() == Aspect::kCoverage) {
            value = 1 - 0.03 * draw;
          } else if (figure.aspect() == Aspect::kConsistency) {
            value = 2 * figure.ideal() * draw * draw;
          } else {
            value = 0.1 * draw * (worse && figure.measure == Measure::kApeTranslation ? factor : 1);
          }
        }
      }
    }
  }

  Scatter scatter_;
  Scoreboard baseline_;
  Scoreboard current_;
  std::mt19937_64 random_{1};
  std::normal_distribution<double> normal_;
  std::exponential_distribution<double> exponential_;
};

void ExpectFewFalseAlarms(const ReportSize& size, Scatter scatter, int reports) {
  const double rate = ScoreSimulator(size, scatter).RateOf(GateOutcome::kFailed, reports);
  fmt::print("{} x {} x {}{}, {}: {:.1f}% false alarms\n", size.sequences, size.filters, size.seeds,
             size.paired ? " paired" : "", kScatterNames.at(static_cast<size_t>(scatter)),
             100 * rate);
  EXPECT_LE(rate, 0.05);
}

constexpr std::array kScatters = {Scatter::kLogNormal, Scatter::kWideLogNormal,
                                  Scatter::kExponential, Scatter::kOutliers};

TEST(GateRates, FewFalseAlarmsInASmallReport) {
  for (const Scatter scatter : kScatters) ExpectFewFalseAlarms({1, 2, 5}, scatter, 1000);
}

TEST(GateRates, FewFalseAlarmsWithPairedSeeds) {
  for (const Scatter scatter : kScatters) ExpectFewFalseAlarms({1, 2, 5, true}, scatter, 1000);
}

TEST(GateRates, FewFalseAlarmsInALargeReport) {
  for (const Scatter scatter : kScatters) {
    // This rate lies nearest to the limit, and takes more reports to tell from it.
    ExpectFewFalseAlarms({11, 6, 5}, scatter, scatter == Scatter::kExponential ? 1000 : 200);
  }
}

TEST(GateRates, FewFalseAlarmsWithOtherNumbersOfSeeds) {
  for (const int seeds : {1, 2, 3, 10})
    ExpectFewFalseAlarms({1, 2, seeds}, Scatter::kLogNormal, 1000);
}

TEST(GateRates, FewFalsePassesAtTheVeryBound) {
  for (const Scatter scatter : kScatters)
    EXPECT_LE(ScoreSimulator({1, 1, 5}, scatter).RateOf(GateOutcome::kPassed, 2000, 1.25, 1), 0.05);
}

TEST(GateRates, LookingAgainRaisesNeitherRisk) {
  ScoreSimulator simulator({1, 1, 40}, Scatter::kLogNormal);
  EXPECT_LE(simulator.SequentialRateOf(GateOutcome::kPassed, 500, 1.25), 0.05);
  EXPECT_LE(simulator.SequentialRateOf(GateOutcome::kFailed, 500, 1), 0.05);
  EXPECT_GE(simulator.SequentialRateOf(GateOutcome::kPassed, 100, 1), 0.9);
}

TEST(GateRates, ASmallWorseningOfAllSequencesIsCaught) {
  EXPECT_GE(
      ScoreSimulator({11, 6, 5}, Scatter::kLogNormal).RateOf(GateOutcome::kFailed, 50, 1.15, 11),
      0.8);
}

}  // namespace
}  // namespace rivio
