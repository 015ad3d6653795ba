#include "report/gate.h"

#include <gmock/gmock.h>

#include "report/sample_reports.h"
#include "rivio/common/error.h"
#include "support/files.h"

namespace rivio {
namespace {

using test::SampleReport;
using test::WithErrorsScaled;
using testing::HasSubstr;

class GateTest : public testing::Test {
 protected:
  bool Passes(const Tolerances& tolerances = {}) const {
    return CompareReports(baseline_, current_, tolerances).passed();
  }

  void ExpectFailsWith(const std::string& text) const {
    EXPECT_FALSE(Passes());
    EXPECT_THAT(GateText(CompareReports(baseline_, current_)), HasSubstr(text));
  }

  void ExpectRefused(const std::string& text) const {
    EXPECT_THAT([this] { Passes(); }, testing::ThrowsMessage<InputError>(HasSubstr(text)));
  }

  void ChangeTracks() {
    for (RunRecord& run : current_.runs) run.tracks->tracks += 1;
  }

  GateCheck LastPositionCheck() const {
    return CompareReports(baseline_, current_).cases.back().checks.at(0);
  }

  static void SetHealth(RunReport& report, int doubtful_runs) {
    for (RunRecord& run : report.runs) {
      run.health = HealthRecord{};
      if (--doubtful_runs >= 0) run.health = {HealthVerdict::kDoubtful, {"Check the lens."}};
    }
  }

  void SetPoseNees(double before, double after) {
    for (RunRecord& run : baseline_.runs) run.metrics->nees->pose.mean = before;
    for (RunRecord& run : current_.runs) run.metrics->nees->pose.mean = after;
  }

  RunReport baseline_ = SampleReport();
  RunReport current_ = SampleReport({.first_seed = 100});
};

TEST_F(GateTest, PassesOtherSeedsAndImprovements) {
  EXPECT_TRUE(Passes());
  current_ = WithErrorsScaled(current_, "msckf", 0.3);
  EXPECT_TRUE(Passes());
  EXPECT_THAT(GateText(CompareReports(baseline_, current_)), HasSubstr("Improvements"));
}

TEST_F(GateTest, FailsOnlyBeyondBothToleranceAndSpread) {
  current_ = WithErrorsScaled(baseline_, "ri-msckf", 1.6);
  ExpectFailsWith("Position APE (m)");
  EXPECT_TRUE(Passes({.accuracy = 0.7, .time = {}}));

  baseline_ = SampleReport({.spread = 0.5});
  current_ = WithErrorsScaled(baseline_, "ri-msckf", 1.3);
  ChangeTracks();
  EXPECT_TRUE(Passes());

  baseline_ = SampleReport({.spread = 0});
  current_ = WithErrorsScaled(baseline_, "ri-msckf", 1.09);
  EXPECT_TRUE(Passes());
  current_ = WithErrorsScaled(baseline_, "ri-msckf", 1.11);
  EXPECT_FALSE(Passes());
}

TEST_F(GateTest, OneRunASideUsesToleranceForTheSameSeedAndAWideSpreadForAnother) {
  baseline_ = SampleReport({.seeds = 1, .spread = 0});
  current_ = WithErrorsScaled(baseline_, "msckf", 1.05);
  EXPECT_TRUE(Passes());
  current_ = WithErrorsScaled(baseline_, "msckf", 1.4);
  ExpectFailsWith("--repeats 5");
  for (RunRecord& run : current_.runs) run.seed = 7;
  EXPECT_TRUE(Passes());
  current_ = WithErrorsScaled(current_, "msckf", 2);
  EXPECT_FALSE(Passes());
}

TEST_F(GateTest, AFaultCannotHideInTheScatterThatItCauses) {
  current_.runs[0].metrics = test::SampleMetrics(30);
  ExpectFailsWith("Blown up");

  baseline_ = SampleReport({.filters = {"msckf"}, .seeds = 2});
  current_ = baseline_;
  current_.runs[0].metrics = test::SampleMetrics(0.3);
  current_.runs[1].metrics = test::SampleMetrics(0.8);
  ExpectFailsWith("Regressions");
}

TEST_F(GateTest, ASmallWorseningEverywhereShowsInTheMean) {
  test::SampleShape shape{.sequences = {"a", "b", "c", "d", "e", "f", "g", "h"}, .spread = 0.15};
  baseline_ = SampleReport(shape);
  current_ = WithErrorsScaled(baseline_, "msckf", 1.15);
  ChangeTracks();
  for (const GateCase& gate_case : CompareReports(baseline_, current_).cases) {
    const bool is_the_mean = !gate_case.sequence && gate_case.method.filter == "msckf";
    EXPECT_NE(gate_case.passed(), is_the_mean) << gate_case.sequence.value_or("all");
  }
}

TEST_F(GateTest, ConsistencyIsDistanceFromTheIdeal) {
  SetPoseNees(30, 8);
  EXPECT_TRUE(Passes());
  SetPoseNees(8, 30);
  ExpectFailsWith("Pose NEES");
  SetPoseNees(6, 1);
  ExpectFailsWith("Pose NEES");
}

TEST_F(GateTest, CoverageIsGated) {
  for (RunRecord& run : current_.runs) run.coverage = 0.98;
  EXPECT_TRUE(Passes());
  for (RunRecord& run : current_.runs) run.coverage = 0.9;
  ExpectFailsWith("Coverage");
}

TEST_F(GateTest, TimeIsGatedOnRequest) {
  for (RunRecord& run : current_.runs) run.timing.stages_s["track"] *= 2;
  EXPECT_TRUE(Passes());
  EXPECT_FALSE(Passes({.time = 0.2}));
  EXPECT_TRUE(Passes({.time = 1.0}));
}

TEST_F(GateTest, OnlyNewFailuresCount) {
  test::MakeDiverged(current_.runs[2]);
  ExpectFailsWith("Newly failing: seed 101 diverged after 12.5 s");
  test::MakeDiverged(baseline_.runs[0]);
  EXPECT_TRUE(Passes());
  for (RunRecord& run : current_.runs) run.seed = run.seed.value_or(0) - 100;
  EXPECT_TRUE(Passes());
}

TEST_F(GateTest, ARareFailureMayMoveAndRecurButNotTakeOver) {
  baseline_ = current_ = SampleReport({.filters = {"msckf"}});
  test::MakeDiverged(baseline_.runs[0]);
  test::MakeDiverged(current_.runs[1]);
  test::MakeDiverged(current_.runs[2]);
  EXPECT_TRUE(Passes());
  EXPECT_THAT(GateText(CompareReports(baseline_, current_)),
              HasSubstr("fails 2 and doubts 0 of 5"));
  test::MakeDiverged(current_.runs[3]);
  test::MakeDiverged(current_.runs[4]);
  ExpectFailsWith("Newly failing");

  // Fisher's test gives 0.032 for 8 of 20 against 2 of 20, and 0.064 for 7.
  baseline_ = current_ = SampleReport({.filters = {"msckf"}, .seeds = 20});
  for (int i = 0; i < 2; ++i) test::MakeDiverged(baseline_.runs[i]);
  for (int i = 10; i < 17; ++i) test::MakeDiverged(current_.runs[i]);
  EXPECT_TRUE(Passes());
  test::MakeDiverged(current_.runs[17]);
  EXPECT_FALSE(Passes());
}

TEST_F(GateTest, OnlyANewDoubtFails) {
  SetHealth(current_, 0);
  EXPECT_TRUE(Passes());
  SetHealth(current_, 1);
  ExpectFailsWith("did not judge their health");
  SetHealth(baseline_, 0);
  ExpectFailsWith("Newly doubtful: seed 100: Check the lens.");
  std::swap(baseline_, current_);
  EXPECT_TRUE(Passes());
  current_.runs[4].health = baseline_.runs[0].health;
  EXPECT_TRUE(Passes());
  EXPECT_THAT(GateText(CompareReports(baseline_, current_)), HasSubstr("msckf (doubtful)"));
}

TEST_F(GateTest, PairsSeedsWhoseTracksAreUnchanged) {
  baseline_ = SampleReport({.spread = 0.3});
  current_ = WithErrorsScaled(baseline_, "ri-msckf", 1.15);
  EXPECT_FALSE(Passes());
  EXPECT_TRUE(LastPositionCheck().paired);
  ChangeTracks();
  EXPECT_TRUE(Passes());
  EXPECT_FALSE(LastPositionCheck().paired);
}

TEST_F(GateTest, IdenticalRunsAreOneSample) {
  baseline_ = SampleReport({.spread = 0});
  current_ = WithErrorsScaled(baseline_, "ri-msckf", 1.2);
  ExpectFailsWith("one sample");
  EXPECT_EQ(LastPositionCheck().more_seeds, 0);
}

TEST_F(GateTest, SaysWhatItWouldCatchAndIsRightAboutMoreSeeds) {
  const GateCheck few = LastPositionCheck();
  EXPECT_GT(few.detectable, few.allowed);
  ASSERT_GT(few.more_seeds, 5);
  EXPECT_THAT(GateText(CompareReports(baseline_, current_)),
              testing::ContainsRegex("would catch a worsening of .*With [0-9]+ seeds a side"));
  baseline_ = SampleReport({.seeds = few.more_seeds});
  current_ = SampleReport({.seeds = few.more_seeds, .first_seed = 100});
  EXPECT_NEAR(LastPositionCheck().detectable, few.detectable_with_more, 0.05);
  EXPECT_LT(LastPositionCheck().detectable, 0.7 * few.detectable);
}

TEST_F(GateTest, ListsChangedAdaptations) {
  baseline_.sequences[0].adaptations = {{"time_shift_s", "0", "0.06"}, {"readout_s", "0", "0.03"}};
  current_.sequences[0].adaptations = {{"readout_s", "0", "0.03"}};
  EXPECT_TRUE(Passes());
  EXPECT_THAT(CompareReports(baseline_, current_).differences,
              testing::ElementsAre(
                  testing::FieldsAre("adaptation time_shift_s of hall", "0.06", "(as given)")));
}

TEST_F(GateTest, WhatIsMissingFails) {
  current_.runs[0].metrics.reset();
  ExpectFailsWith("Missing: Position APE (m)");
  current_ = SampleReport({.filters = {"msckf"}});
  ExpectFailsWith("no such runs");
  current_ = SampleReport({.seeds = 4});
  ExpectFailsWith("only 4 of the baseline's 5");
  EXPECT_TRUE(Passes({.time = {}, .allow_fewer_seeds = true}));
  baseline_ = SampleReport({.sequences = {"hall", "room"}, .seeds = 4});
  ExpectFailsWith("room");
}

TEST_F(GateTest, WhatIsNewPassesUnlessItFails) {
  current_.runs.push_back(test::SampleRun("hall", "ekf", 0, 5));
  EXPECT_TRUE(Passes());
  test::MakeDiverged(current_.runs.back());
  ExpectFailsWith("ekf");
}

TEST_F(GateTest, RefusesOtherDataOrRules) {
  current_.sequences[0].fingerprints.ground_truth = "other";
  ExpectRefused("'hall' has different ground truth");
  current_.sequences[0].fingerprints.recording = "other";
  ExpectRefused("'hall' is a different recording");
  current_ = SampleReport({.sequences = {"room"}});
  ExpectRefused("no recording in common");
  current_.scoring["alignment"] = std::string("sim3");
  ExpectRefused("alignment is se3 and sim3");
}

TEST_F(GateTest, AnUnreadableSequenceIsAFailureAndNotAnotherRecording) {
  current_.sequences[0].fingerprints = {};
  for (RunRecord& run : current_.runs) run.status = RunStatus::kError;
  ExpectFailsWith("Newly failing");
}

TEST_F(GateTest, ListsOtherSettingsCalibrationAndNames) {
  current_.settings["filter.window"] = int64_t{12};
  current_.sequences[0].fingerprints.calibration = "other";
  current_.sequences[0].name = "data";
  for (RunRecord& run : current_.runs) run.sequence = "data";
  const GateResult result = CompareReports(baseline_, current_);
  EXPECT_TRUE(result.passed());
  EXPECT_THAT(
      result.differences,
      testing::ElementsAre(testing::FieldsAre("filter.window", "10", "12"),
                           testing::FieldsAre("calibration of hall", "calibration", "other"),
                           testing::FieldsAre("name", "hall", "data")));
}

TEST(Tolerances, AreReadFromAFileThatIsChecked) {
  const test::TemporaryFolder folder;
  const auto read = [&folder](const char* text) {
    test::WriteFile(folder / "t.json", text);
    return ReadTolerances(folder / "t.json");
  };
  EXPECT_THAT(read(R"({"accuracy": 0.3, "time": 1, "allow_fewer_seeds": true})"),
              testing::FieldsAre(0.3, 0.25, 0.02, 1.0, true));
  EXPECT_THAT([&] { read(R"({"acuracy": 0.3})"); },
              testing::ThrowsMessage<InputError>(HasSubstr("Did you mean 'accuracy'")));
  EXPECT_THROW(read(R"({"coverage": -1})"), InputError);
  EXPECT_THROW(read("[]"), InputError);
}

}  // namespace
}  // namespace rivio
