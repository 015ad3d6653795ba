#include "comparison/verdicts/sweep.h"

#include <gmock/gmock.h>

#include <random>

#include "report/sample_reports.h"
#include "report/scoreboards.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

using testing::HasSubstr;

class SweepTest : public testing::Test {
 protected:
  /// The last has the defaults. Each variant has tracks of its own.
  void Screen(const std::vector<double>& factors, double scatter) {
    report_ = test::SampleReport({.seeds = 0});
    scatter_ = scatter;
    for (size_t i = 0; i < factors.size(); ++i) {
      report_.variants.push_back(
          {"w=" + std::to_string(i), {{"w", static_cast<int64_t>(i)}}, i + 1 == factors.size()});
      AddRuns(i, factors[i], /*fresh=*/false);
    }
  }

  void AddRuns(size_t variant, double factor, bool fresh) {
    for (uint64_t seed = fresh ? 5 : 0; seed < (fresh ? 15 : 5); ++seed) {
      RunRecord& run = report_.runs.emplace_back(
          test::SampleRun("hall", "msckf", seed, factor * std::exp(scatter_ * normal_(random_))));
      run.variant = report_.variants.at(variant).name;
      run.tracks->tracks = static_cast<int64_t>(variant);
      run.confirmation = fresh;
    }
  }

  void Confirm(size_t variant, double factor) {
    AddRuns(variant, factor, /*fresh=*/true);
    AddRuns(report_.variants.size() - 1, 1, /*fresh=*/true);
  }

  SweepRanking Ranking() const { return JudgeSweep(ScoreboardOf(report_)).filters.at(0); }

  RunReport report_;

 private:
  double scatter_ = 0;
  std::mt19937_64 random_{1};
  std::normal_distribution<double> normal_;
};

TEST_F(SweepTest, NamesAWinnerOnlyOnceFreshSeedsConfirmIt) {
  Screen({2, 0.6, 0.8, 1}, 0.05);
  EXPECT_EQ(Ranking().standings.front().variant, "w=1");
  EXPECT_TRUE(Ranking().standings.back().fails_gate);
  EXPECT_EQ(Ranking().outcome, SweepOutcome::kUnconfirmed);
  EXPECT_THAT(FormatRunSummary(report_), HasSubstr("no winner for msckf. w=1 looks best"));

  const RunReport screened = report_;
  Confirm(1, 1);
  EXPECT_EQ(Ranking().outcome, SweepOutcome::kRefuted);
  report_ = screened;
  Confirm(1, 0.6);
  EXPECT_THAT(FormatRunSummary(report_), HasSubstr("w=1 is the winner for msckf"));
}

TEST_F(SweepTest, AVariantThatSpoilsAnotherFigureIsNoCandidate) {
  Screen({0.6, 0.8, 1}, 0.05);
  for (RunRecord& run : report_.runs) {
    if (run.variant == "w=0") run.metrics->nees->pose.mean = 100;
  }
  EXPECT_EQ(Ranking().candidate, "w=1");
}

TEST_F(SweepTest, IntervalsAllowForTheNumberOfVariants) {
  Screen(std::vector<double>(12, 1), 0.1);
  const auto width_of_first = [this] {
    const std::vector<SweepStanding> standings = Ranking().standings;
    const auto first = std::ranges::find(standings, "w=0", &SweepStanding::variant);
    const ChangeInterval interval = first->differences.at({}).interval.value_or(ChangeInterval());
    return interval.high - interval.low;
  };
  const double among_many = width_of_first();
  report_.variants.erase(report_.variants.begin() + 1, report_.variants.end() - 1);
  EXPECT_GT(among_many, 1.5 * width_of_first());
}

TEST_F(SweepTest, RarelyNamesAWinnerAmongEqualVariants) {
  int candidates = 0;
  int winners = 0;
  for (int trial = 0; trial < 200; ++trial) {
    Screen(std::vector<double>(9, 1), 0.15);
    const std::optional<std::string> candidate = Ranking().candidate;
    if (!candidate) continue;
    ++candidates;
    Confirm(std::stoul(candidate->substr(2)), 1);
    winners += Ranking().outcome == SweepOutcome::kConfirmed ? 1 : 0;
  }
  EXPECT_GT(candidates, 40);
  EXPECT_LE(winners, 10);
}

TEST_F(SweepTest, SaysOfASettingThatItChangedNothing) {
  Screen({1, 1, 1}, 0);
  EXPECT_THAT(FormatRunSummary(report_), HasSubstr("w changed nothing."));
  Screen({1, 1.001, 1}, 0);
  EXPECT_THAT(JudgeSweep(ScoreboardOf(report_)).idle_settings, testing::IsEmpty());
}

}  // namespace
}  // namespace rivio
