#include "comparison/stress_findings.h"

#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "report/stress_report.h"

namespace rivio {
namespace {

using testing::HasSubstr;

constexpr int kMadeUpSeeds = 10;

/// Six perturbations of three levels, on which two filters scatter alike and widely.
StressStudy StudyOfEquals(std::mt19937& random) {
  std::normal_distribution<double> scatter(0, 0.3);
  const auto level_at = [&](double level) {
    StressLevel made = {level, {{"a", {}}, {"b", {}}}};
    for (StressOutcome& outcome : made.filters) {
      outcome.trials.resize(kMadeUpSeeds);
      for (StressTrial& trial : outcome.trials) {
        for (const StressMetric& metric : {kStressPositionError, kStressYawDrift, kStressNees,
                                           kStressAdjustedNees, kStressYawSigma}) {
          trial.values.emplace(metric.key, std::exp(scatter(random)));
        }
      }
    }
    return made;
  };
  StressStudy study = {level_at(0), {}};
  for (int i = 0; i < 6; ++i) {
    study.ladders.push_back(
        {"hardship.x", "Fog", "", "m", {level_at(1), level_at(2), level_at(3)}});
  }
  return study;
}

/// Makes the second filter's values so many times the first's, give or take a thousandth.
void SetRatio(StressLevel& level, const StressMetric& metric, double ratio) {
  const std::string key(metric.key);
  for (int seed = 0; seed < kMadeUpSeeds; ++seed) {
    level.filters[1].trials[seed].values[key] =
        (ratio + 0.001 * (seed % 2)) * level.filters[0].trials[seed].values[key];
  }
}

StressVerdict VerdictAt(const StressLevel& level, const StressMetric& metric) {
  return level.filters[1].differences.at(std::string(metric.key)).verdict;
}

TEST(StressFindings, EqualFiltersDifferAnywhereInAboutOneStudyOfTwenty) {
  constexpr int kStudies = 200;
  std::mt19937 random(1);
  int with_a_finding = 0;
  for (int i = 0; i < kStudies; ++i) {
    StressStudy study = StudyOfEquals(random);
    JudgeStress(study);
    bool found = study.baseline.ShowsDifference();
    for (const StressLadder& ladder : study.ladders) found = found || ladder.differs_from;
    with_a_finding += found ? 1 : 0;
  }
  // Without the allowance, 99% of them would have one.
  EXPECT_THAT(with_a_finding, testing::AllOf(testing::Ge(1), testing::Le(16)));
}

TEST(StressFindings, NameTheLowestLevelAndIgnoreSmallChanges) {
  std::mt19937 random(2);
  StressStudy study = StudyOfEquals(random);
  std::vector<StressLevel>& levels = study.ladders[0].levels;
  SetRatio(levels[0], kStressYawDrift, 0.95);
  SetRatio(levels[1], kStressYawDrift, 0.5);
  SetRatio(levels[1], kStressNees, 0.5);
  SetRatio(levels[1], kStressYawSigma, 2);
  JudgeStress(study);
  EXPECT_EQ(study.comparisons, 19 * 6);
  EXPECT_EQ(study.ladders[0].differs_from, 2);
  EXPECT_EQ(VerdictAt(levels[1], kStressYawDrift), StressVerdict::kBetter);
  EXPECT_EQ(VerdictAt(levels[1], kStressNees), StressVerdict::kWorse) << "it is further below 3";
  EXPECT_EQ(VerdictAt(levels[1], kStressYawSigma), StressVerdict::kDifferent);

  const std::vector<Statement> statements = StressStatements(study);
  EXPECT_EQ(statements.at(1).claim, "Fog: the filters differ from 2 m.");
  EXPECT_THAT(statements[1].evidence, HasSubstr("At 2, b is better than a in yaw drift"));
  EXPECT_THAT(statements[1].evidence, HasSubstr("not clear at 3"));
  EXPECT_EQ(statements.at(2).claim, "Fog: the filters never clearly differ, up to 3 m.");
}

TEST(StressFindings, CallNoFilterBetterWhoseRunsAreAllDoubtful) {
  std::mt19937 random(2);
  StressStudy study = StudyOfEquals(random);
  std::vector<StressLevel>& levels = study.ladders[0].levels;
  SetRatio(levels[0], kStressYawDrift, 0.5);
  SetRatio(levels[1], kStressYawDrift, 2);
  for (StressTrial& trial : levels[0].filters[1].trials) trial.doubtful = true;
  for (StressTrial& trial : levels[1].filters[0].trials) trial.doubtful = true;
  JudgeStress(study);
  EXPECT_EQ(VerdictAt(levels[0], kStressYawDrift), StressVerdict::kDifferent);
  EXPECT_EQ(VerdictAt(levels[1], kStressYawDrift), StressVerdict::kDifferent);
  EXPECT_THAT(
      StressStatements(study).at(1).evidence,
      testing::AllOf(HasSubstr("no run of b is free of doubt"), testing::Not(HasSubstr("better"))));
  EXPECT_THAT(StressStatements(study).at(2).evidence,
              testing::ContainsRegex("be -[0-9]+% to [+][0-9]+%"));
}

TEST(StressFindings, FailuresDifferOnlyWhereChanceCannotExplainThem) {
  std::mt19937 random(2);
  StressStudy study = StudyOfEquals(random);
  std::vector<StressLevel>& levels = study.ladders[0].levels;
  const auto fail = [](StressOutcome& outcome, int runs) {
    for (int seed = 0; seed < runs; ++seed) outcome.trials[seed] = {.failure = "lost"};
  };
  fail(levels[0].filters[1], 5);
  fail(levels[1].filters[1], 9);
  for (StressOutcome& outcome : levels[2].filters) fail(outcome, kMadeUpSeeds);
  JudgeStress(study);
  EXPECT_EQ(VerdictAt(levels[0], kStressFailureRate), StressVerdict::kNoClearDifference);
  EXPECT_EQ(VerdictAt(levels[1], kStressFailureRate), StressVerdict::kWorse);
  EXPECT_FALSE(levels[2].ShowsDifference());
  const IntervalEstimate half = levels[0].filters[1].summary.at("failure_rate");
  EXPECT_NEAR(half.low, 0.2366, 1e-4);
  EXPECT_NEAR(half.high, 0.7634, 1e-4);
  EXPECT_THAT(StressStatements(study)[1].evidence, HasSubstr("a in 10 of 10 runs and b in 10"));
}

}  // namespace
}  // namespace rivio
