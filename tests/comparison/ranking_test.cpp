#include "comparison/verdicts/ranking.h"

#include <gmock/gmock.h>

#include "report/sample_reports.h"
#include "report/scoreboards.h"
#include "report/tables/comparison_export.h"
#include "report/tables/verdict_tables.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

using testing::HasSubstr;

const Figure kPositionApe{Measure::kApeTranslation};

void AddRuns(RunReport& report, const std::string& filter, const std::vector<double>& errors_m,
             const std::string& sequence = "hall") {
  for (size_t seed = 0; seed < errors_m.size(); ++seed) {
    report.runs.push_back(test::SampleRun(sequence, filter, seed, errors_m[seed]));
    if (std::isinf(errors_m[seed])) test::MakeDiverged(report.runs.back());
  }
}

Standing LastStanding(const RunReport& report) {
  return CompareMethods(ScoreboardOf(report)).overall.standings.back();
}

Standing SecondOfTwo(const std::vector<double>& first_m, const std::vector<double>& second_m) {
  RunReport report;
  AddRuns(report, "first", first_m);
  AddRuns(report, "second", second_m);
  return LastStanding(report);
}

Verdict VerdictOnSecond(const std::vector<double>& first_m, const std::vector<double>& second_m) {
  return SecondOfTwo(first_m, second_m).differences.at(kPositionApe).verdict;
}

TEST(Comparison, GivesStudentsIntervalOfPairedLogRatios) {
  // The log ratios are -0.1, -0.2 and -0.3, and t(0.975, 2) is 4.302653.
  const Standing standing =
      SecondOfTwo({1, 2, 4}, {std::exp(-0.1), 2 * std::exp(-0.2), 4 * std::exp(-0.3)});
  const PairedDifference& difference = standing.differences.at(kPositionApe);
  const double margin = 4.302653 * 0.1 / std::sqrt(3);
  const ChangeInterval interval = difference.interval.value_or(ChangeInterval{});
  EXPECT_NEAR(difference.change.value_or(0), std::expm1(-0.2), 1e-12);
  EXPECT_NEAR(interval.low, std::expm1(-0.2 - margin), 1e-6);
  EXPECT_NEAR(interval.high, std::expm1(-0.2 + margin), 1e-6);
  EXPECT_EQ(difference.verdict, Verdict::kUndecided);
  EXPECT_EQ(standing.figures.at(kPositionApe).median, 2 * std::exp(-0.2));
}

TEST(Comparison, PairingSeesASteadyLeadInsideAWideSpread) {
  EXPECT_EQ(VerdictOnSecond({1, 2, 3, 4}, {0.9, 1.82, 2.68, 3.61}), Verdict::kBetter);
  EXPECT_EQ(VerdictOnSecond({0.9, 1.82, 2.68, 3.61}, {1, 2, 3, 4}), Verdict::kWorse);
}

TEST(Comparison, EquivalentIsANarrowIntervalAndUndecidedAWideOneOrNone) {
  EXPECT_EQ(VerdictOnSecond({1}, {0.2}), Verdict::kUndecided);
  EXPECT_EQ(VerdictOnSecond({1, 2, 3}, {0.999, 1.998, 2.997}), Verdict::kEquivalent);
  EXPECT_EQ(VerdictOnSecond({1, 2, 3}, {1.02, 1.96, 3}), Verdict::kEquivalent);
  EXPECT_EQ(VerdictOnSecond({1, 2, 3}, {1.2, 1.6, 3}), Verdict::kUndecided);
  EXPECT_EQ(VerdictOnSecond({1, 2, 3, 4}, {1, 2, 3, INFINITY}), Verdict::kUndecided);
}

TEST(Comparison, TheTerminalHasEachSequencesVerdictsAndPoolsEachKindOfDataApart) {
  RunReport report = test::SampleReport({.sequences = {"a", "b", "c", "d"}, .spread = 0.01});
  report.sequences[2].data = report.sequences[3].data = DataKind::kReal;
  for (RunRecord& run : report.runs) {
    if (run.filter == "ri-msckf" && run.sequence < "c")
      run.metrics = test::SampleMetrics(0.1 * run.metrics->se3.ape.translation_m.rmse);
  }
  EXPECT_NEAR(LastStanding(report).differences.at(kPositionApe).change.value_or(1), 0, 0.02);
  EXPECT_THAT(FormatRunSummary(report),
              testing::AllOf(testing::ContainsRegex("\n  a .simulated. [0-9. ]+[*] better\n"),
                             testing::ContainsRegex("\n  d [0-9. ]+ equivalent\n"),
                             HasSubstr("All real sequences"),
                             HasSubstr("On simulated data, ri-msckf is better")));
}

TEST(Comparison, TheSmootherDecidesOnlyWhatLiesBeyondItsOwnError) {
  RunReport report;
  AddRuns(report, "first", {1, 2, 3, 4});
  AddRuns(report, "second", {0.9, 1.82, 2.68, 3.61});
  AddRuns(report, "smoother", {0});
  report.runs.back().reference = true;
  report.runs.back().health = {HealthVerdict::kGood, {}, 0.2};
  EXPECT_EQ(LastStanding(report).differences.at(kPositionApe).verdict, Verdict::kBetter);
  report.runs.back().health = {HealthVerdict::kGood, {}, 0.3};
  EXPECT_EQ(LastStanding(report).differences.at(kPositionApe).verdict, Verdict::kUndecided);
  EXPECT_THAT(FormatRunSummary(report), HasSubstr("cannot tell them apart"));
}

TEST(Comparison, IdenticalRunsAreOneSample) {
  RunReport report;
  AddRuns(report, "first", {1, 1, 1});
  AddRuns(report, "second", {0.949, 0.949, 0.949});
  const PairedDifference difference = LastStanding(report).differences.at(kPositionApe);
  EXPECT_EQ(difference.pairs, 1);
  EXPECT_FALSE(difference.interval);
  EXPECT_EQ(difference.verdict, Verdict::kUndecided);
  EXPECT_THAT(FormatRunSummary(report), HasSubstr("All seeds gave the same runs"));
}

TEST(Comparison, OneLargeWinAndFourSmallLossesAreNoWin) {
  RunReport report;
  for (const char* sequence : {"a", "b", "c", "d", "e"}) {
    const double ratio = sequence[0] == 'a' ? 0.3 : 1.05;
    AddRuns(report, "first", {1, 1.1, 1.2}, sequence);
    AddRuns(report, "second", {ratio, 1.11 * ratio, 1.19 * ratio}, sequence);
  }
  const PairedDifference difference = LastStanding(report).differences.at(kPositionApe);
  EXPECT_EQ(difference.verdict, Verdict::kUndecided);
  EXPECT_LT(difference.seed_interval.value_or(ChangeInterval{}).high, 0);
  EXPECT_THAT(FormatRunSummary(report),
              testing::ContainsRegex(
                  "lower on 1 and higher on 4.*other recordings.*just these recordings"));
}

TEST(Comparison, APartOfATrajectoryWinsNothing) {
  RunReport report;
  AddRuns(report, "first", {1, 1.1, 1.2});
  AddRuns(report, "second", {0.9, 1, 1.1});
  AddRuns(report, "other", {0.01});
  RunRecord& other = report.runs.back();
  other.external = true;
  other.seed.reset();
  other.coverage = 0.5;  // A pose at every second frame is no part.
  other.metrics->overlap.reference_share = 1;
  EXPECT_EQ(LastStanding(report).differences.at(kPositionApe).verdict, Verdict::kBetter);

  other.metrics->overlap.reference_share = 0.6;
  EXPECT_EQ(LastStanding(report).differences.at(kPositionApe).verdict, Verdict::kUndecided);
  EXPECT_THAT(FormatRunSummary(report), HasSubstr("other (partial) cannot be compared with first"));
  EXPECT_THAT(FormatRunSummary(report), HasSubstr("second has the lowest"));

  other.metrics->overlap.reference_share = 0.12;
  EXPECT_EQ(LastStanding(report).differences.at(kPositionApe).verdict, Verdict::kWorse);

  // It has failed, so it has no error with which to beat a filter that failed too.
  for (int i = 0; i < 3; ++i) test::MakeDiverged(report.runs[i]);
  EXPECT_FALSE(LastStanding(report).differences.contains(kPositionApe));
}

TEST(Comparison, EqualSharesOfDifferentStretchesAreNoCommonGround) {
  RunReport report;
  AddRuns(report, "first", {1, 2, 3});
  AddRuns(report, "second", {0.5, 1, 1.5});
  for (RunRecord& run : report.runs) {
    const int64_t first_ns = run.filter == "first" ? 0 : 40;
    run.metrics->overlap = {.reference_share = 0.6, .first_ns = first_ns, .last_ns = first_ns + 60};
  }
  EXPECT_EQ(LastStanding(report).differences.at(kPositionApe).unequal_pairs, 3);
}

TEST(Comparison, FailuresCountAgainstAFilter) {
  EXPECT_EQ(VerdictOnSecond({1}, {INFINITY}), Verdict::kWorse);
  EXPECT_EQ(VerdictOnSecond({INFINITY, INFINITY, 1}, {2, 2, 2}), Verdict::kBetter);
  EXPECT_EQ(VerdictOnSecond({1, 2, 3, 4}, {0.5, 1, 1.5, INFINITY}), Verdict::kUndecided);
  EXPECT_EQ(SecondOfTwo({1, 1, 1}, {0.1, 0.2, INFINITY}).figures.at(kPositionApe).median, 0.2);
}

TEST(Comparison, AFailureStaysInTheMeanAndInEveryExport) {
  RunReport report;
  AddRuns(report, "first", {1}, "a");
  AddRuns(report, "first", {4}, "b");
  AddRuns(report, "second", {0.5}, "a");
  AddRuns(report, "second", {INFINITY}, "b");
  const Scoreboard board = ScoreboardOf(report);
  const Comparison comparison = CompareMethods(board);
  EXPECT_NEAR(comparison.overall.standings[0].figures.at(kPositionApe).median, 2, 1e-12);
  EXPECT_TRUE(std::isinf(comparison.overall.standings[1].figures.at(kPositionApe).median));
  EXPECT_THAT(ComparisonText(board, comparison), HasSubstr("diverged after 12.5 s: the speed"));
  EXPECT_THAT(ComparisonMarkdown(board, comparison), HasSubstr("| second | *1/2* | *failed*"));
  EXPECT_THAT(ComparisonLatex(board, comparison),
              HasSubstr("b & \\textbf{4.00} & \\textit{failed}"));
  EXPECT_THAT(ComparisonCsv(ScoreboardOf(report), comparison),
              HasSubstr("all,,,second,2,1,ape_translation_m,,"));
}

TEST(Comparison, OnlyAVerdictAgainstEveryOtherWins) {
  EXPECT_FALSE(SecondOfTwo({1, 2, 3, 4}, {1.2, 1.5, 2.4, 4.5}).wins.contains(kPositionApe));
  RunReport report;
  AddRuns(report, "first", {1, 2, 3, 4});
  AddRuns(report, "second", {0.5, 1.01, 1.5, 2});
  EXPECT_TRUE(LastStanding(report).wins.contains(kPositionApe));

  RunReport with_third = report;
  AddRuns(with_third, "third", {0.6, 0.9, 1.4, 2.1});
  EXPECT_EQ(LastStanding(with_third).differences.at(kPositionApe).verdict, Verdict::kBetter);
  EXPECT_FALSE(LastStanding(with_third).wins.contains(kPositionApe));

  for (RunRecord& run : report.runs) run.health = {HealthVerdict::kDoubtful, {"It is lost."}};
  EXPECT_FALSE(LastStanding(report).wins.contains(kPositionApe));
}

TEST(Comparison, SaysThatAMethodWinsOnEachOfTooFewSequences) {
  RunReport report;
  AddRuns(report, "first", {1, 2, 3}, "a");
  AddRuns(report, "first", {1, 2, 3}, "b");
  AddRuns(report, "second", {0.8, 1.61, 2.4}, "a");
  AddRuns(report, "second", {0.2, 0.41, 0.6}, "b");
  const Comparison comparison = CompareMethods(ScoreboardOf(report));
  EXPECT_EQ(comparison.overall.standings[1].differences.at(kPositionApe).verdict,
            Verdict::kUndecided);
  EXPECT_EQ(VerdictStatements(comparison).at(0).claim,
            "second is better than first on each of the 2 sequences.");
  EXPECT_THAT(TableMarkdown(SequencesTable(comparison)),
              testing::AllOf(HasSubstr("verdicts against first"),
                             HasSubstr("| a | 2.00 | **1.61** better |"),
                             HasSubstr("| All sequences | 2.00 | 0.812 undecided |")));
  EXPECT_THAT(TableMarkdown(VerdictTable(comparison.overall)),
              testing::ContainsRegex("undecided -60% [(]-[0-9.]+% to [+][0-9]+%[)]"));
}

TEST(Comparison, SaysOnceWhatFailedEverySeed) {
  RunReport report;
  AddRuns(report, "first", {1, INFINITY, 1});
  AddRuns(report, "second", {INFINITY, INFINITY, INFINITY});
  const Scoreboard board = ScoreboardOf(report);
  EXPECT_THAT(ComparisonText(board, CompareMethods(board)),
              testing::ContainsRegex(
                  "first +seed 1 +diverged[^\n]*\n[^\n]*second +all 3 +diverged[^\n]*\n\n"));
}

TEST(Comparison, ASequenceThatDefeatsAllVoidsTheMeanButAnUnreadableOneDoesNot) {
  RunReport report = test::SampleReport({.sequences = {"a", "b"}, .filters = {"only"}, .seeds = 1});
  test::MakeDiverged(report.runs[1]);
  EXPECT_TRUE(std::isinf(LastStanding(report).figures.at(kPositionApe).median));

  report.runs[1].status = RunStatus::kError;
  const Scoreboard board = ScoreboardOf(report);
  EXPECT_TRUE(std::isfinite(LastStanding(report).figures.at(kPositionApe).median));
  EXPECT_THAT(ComparisonText(board, CompareMethods(board)), HasSubstr("cover 1 of 2 sequences"));
}

TEST(Comparison, WithOneSeedTheSequencesAreThePairs) {
  RunReport report;
  for (const double size : {1, 2, 3, 4}) {
    AddRuns(report, "first", {size}, std::to_string(size));
    AddRuns(report, "second", {0.7 * size + 0.01}, std::to_string(size));
  }
  const PairedDifference difference = LastStanding(report).differences.at(kPositionApe);
  EXPECT_TRUE(difference.over_sequences);
  EXPECT_EQ(difference.pairs, 4);
  EXPECT_EQ(difference.verdict, Verdict::kBetter);
}

TEST(Comparison, AnotherSystemsOneRunMustLieOutsideOurSpread) {
  const auto verdict_on = [](double error_m) {
    RunReport report;
    AddRuns(report, "other", {error_m});
    report.runs[0].external = true;
    report.runs[0].seed.reset();
    AddRuns(report, "ours", {0.9, 0.95, 1, 1.05, 1.1});
    EXPECT_EQ(LastStanding(report).method.filter, "other");
    return LastStanding(report).differences.at(kPositionApe).verdict;
  };
  EXPECT_EQ(verdict_on(1.15), Verdict::kUndecided);
  EXPECT_EQ(verdict_on(1.5), Verdict::kWorse);
}

TEST(Comparison, AnotherSystemsRunsAreASampleAndItsMissingFileIsNoVerdict) {
  RunReport report;
  AddRuns(report, "other", {1.13, 1.14, 1.15, 1.16, 1.17, 1.15, 1.15});
  for (RunRecord& run : report.runs) run.external = true;
  AddRuns(report, "ours", {0.9, 0.95, 1, 1.05, 1.1});
  EXPECT_THAT(FormatRunSummary(report),
              HasSubstr("other is worse than ours, but ours ran offline and is no fair rival"));
  for (RunRecord& run : report.runs) run.causal = !run.external;
  EXPECT_THAT(FormatRunSummary(report), HasSubstr("other is worse than ours."));

  for (const auto& [status, verdict] : {std::pair(RunStatus::kError, Verdict::kUndecided),
                                        std::pair(RunStatus::kNoResult, Verdict::kWorse)}) {
    for (RunRecord& run : std::span(report.runs).first(7)) run.status = status;
    EXPECT_EQ(LastStanding(report).differences.at(kPositionApe).verdict, verdict);
  }
}

TEST(Comparison, InASweepFiltersMeetWithinAVariantAndVariantsThroughTheFirstFilter) {
  RunReport report;
  for (const char* variant : {"w=8", "w=12"}) {
    for (const char* filter : {"first", "second"}) {
      AddRuns(report, filter, {1});
      report.runs.back().variant = variant;
    }
  }
  const auto standings = CompareMethods(ScoreboardOf(report)).overall.standings;
  ASSERT_EQ(standings.size(), 4U);
  EXPECT_EQ(standings[2].against, (Method{"first", "w=8"}));
  EXPECT_EQ(standings[3].against, (Method{"first", "w=12"}));

  report.variants = {{"w=8", {}, false}, {"w=12", {}, true}};
  EXPECT_EQ(CompareMethods(ScoreboardOf(report)).overall.standings[0].against,
            (Method{"first", "w=12"}));
}

}  // namespace
}  // namespace rivio
