#include <gmock/gmock.h>

#include "comparison/differences.h"
#include "comparison/gate/comparability.h"
#include "comparison/gate/looks.h"
#include "comparison/sample_gate.h"
#include "report/gate.h"
#include "rivio/common/error.h"
#include "support/files.h"

namespace rivio {
namespace {

using test::GateOf;
using test::SampleReport;
using test::WithErrorsScaled;
using testing::HasSubstr;

class GateTest : public testing::Test {
 protected:
  GateOutcome Outcome(const Tolerances& tolerances = {}) const {
    return GateOf(baseline_, current_, tolerances).outcome();
  }
  bool Passes(const Tolerances& tolerances = {}) const {
    return Outcome(tolerances) == GateOutcome::kPassed;
  }
  bool Fails(const Tolerances& tolerances = {}) const {
    return Outcome(tolerances) == GateOutcome::kFailed;
  }

  void ExpectFailsWith(const std::string& text) const {
    EXPECT_TRUE(Fails());
    EXPECT_THAT(GateText(GateOf(baseline_, current_)), HasSubstr(text));
  }

  void ExpectInconclusiveWith(const std::string& text) const {
    EXPECT_EQ(Outcome(), GateOutcome::kInconclusive);
    EXPECT_THAT(GateMarkdown(GateOf(baseline_, current_)), HasSubstr(text));
  }

  void ExpectRefused(const std::string& text) const {
    EXPECT_THAT([this] { Passes(); }, testing::ThrowsMessage<InputError>(HasSubstr(text)));
  }

  void ChangeTracks() {
    for (RunRecord& run : current_.runs) run.tracks->tracks += 1;
  }

  GateCheck LastPositionCheck() const {
    return GateOf(baseline_, current_).cases.back().checks.at(0);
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

  RunReport baseline_ = SampleReport({.spread = 0.05});
  RunReport current_ = SampleReport({.first_seed = 100, .spread = 0.05});
};

TEST_F(GateTest, PassesOtherSeedsAndImprovements) {
  EXPECT_TRUE(Passes());
  current_ = WithErrorsScaled(current_, "msckf", 0.3);
  EXPECT_TRUE(Passes());
  EXPECT_THAT(GateText(GateOf(baseline_, current_)), HasSubstr("Improvements"));
}

TEST_F(GateTest, FailsOnlyBeyondBothToleranceAndSpread) {
  current_ = WithErrorsScaled(baseline_, "ri-msckf", 1.6);
  ExpectFailsWith("Position APE (m)");
  EXPECT_TRUE(Passes({.accuracy = 0.7, .time = {}}));

  baseline_ = SampleReport({.spread = 0.5});
  current_ = WithErrorsScaled(baseline_, "ri-msckf", 1.3);
  ChangeTracks();
  ExpectInconclusiveWith("changed by +30%");

  baseline_ = SampleReport({.spread = 0});
  current_ = WithErrorsScaled(baseline_, "ri-msckf", 1.09);
  EXPECT_TRUE(Passes());
  current_ = WithErrorsScaled(baseline_, "ri-msckf", 1.11);
  EXPECT_TRUE(Fails());
}

TEST_F(GateTest, OneRunASideIsInconclusiveUnlessItIsIdenticalOrNoSeedCouldDiffer) {
  baseline_ = current_ = SampleReport({.seeds = 1});
  EXPECT_TRUE(Passes());
  for (const double factor : {0.5, 1.05, 3.0}) {
    current_ = WithErrorsScaled(baseline_, "msckf", factor);
    ExpectInconclusiveWith("one run a side shows no spread");
  }
  baseline_.sequences[0].fingerprints.tracks = current_.sequences[0].fingerprints.tracks = "a file";
  ExpectFailsWith("the tolerances alone decide");
  current_ = WithErrorsScaled(baseline_, "msckf", 1.05);
  EXPECT_TRUE(Passes());
}

TEST_F(GateTest, AFaultCannotHideInTheScatterThatItCauses) {
  current_.runs[0].metrics = test::SampleMetrics(30);
  ExpectFailsWith("Blown up");

  baseline_ = SampleReport({.filters = {"msckf"}, .seeds = 2});
  current_ = baseline_;
  current_.runs[0].metrics = test::SampleMetrics(0.3);
  current_.runs[1].metrics = test::SampleMetrics(0.8);
  ExpectInconclusiveWith("seeds a side would decide it");
}

TEST_F(GateTest, PassesNothingThatItDidNotSee) {
  baseline_.shard = Shard{1, 2, ""};
  ExpectInconclusiveWith("The baseline is only shard 1 of 2");
  baseline_.shard.reset();
  current_.complete = false;
  ExpectInconclusiveWith("The current report lacks runs");

  for (RunRecord& run : baseline_.runs) run.metrics.reset();
  current_ = baseline_;
  ExpectInconclusiveWith("takes ground truth");
  for (RunRecord& run : baseline_.runs) test::MakeDiverged(run);
  current_ = baseline_;
  ExpectInconclusiveWith("Every run failed on both sides");
}

TEST_F(GateTest, OnlyPositionErrorCanHoldUpAPass) {
  double factor = 3;
  for (RunRecord& run : current_.runs) {
    if (run.filter == "msckf") run.metrics->se3.ape.rotation_deg->rmse *= (factor = 1 / factor);
  }
  EXPECT_EQ(GateOf(baseline_, current_).cases.at(0).checks.at(1).verdict, Verdict::kUndecided);
  EXPECT_TRUE(Passes());
  EXPECT_THAT(GateText(GateOf(baseline_, current_)),
              HasSubstr("ruled out that position error grew by 25%"));
}

TEST_F(GateTest, APartLeavesTheRestOut) {
  const RunReport both = SampleReport({.sequences = {"hall", "room"}});
  const auto outcome_of = [&both](const GatePart& part) {
    Scoreboard before = ScoreboardOf(both);
    Scoreboard after = ScoreboardOf(WithErrorsScaled(SampleReport(), "msckf", 2));
    KeepPart(part, before, after);
    return CompareScoreboards(before, after, {}).outcome();
  };
  EXPECT_EQ(outcome_of({{"hall"}, {}, {}}), GateOutcome::kFailed);
  EXPECT_EQ(outcome_of({{}, {"ri-msckf"}, {}}), GateOutcome::kFailed);
  EXPECT_EQ(outcome_of({{"hall"}, {"ri-msckf"}, {}}), GateOutcome::kPassed);
  EXPECT_THAT(
      [&] {
        outcome_of({{"hal"}, {}, {}});
      },
      testing::ThrowsMessage<InputError>(HasSubstr("mean 'hall'")));
}

TEST_F(GateTest, ASmallWorseningEverywhereShowsInTheMean) {
  test::SampleShape shape{.sequences = {"a", "b", "c", "d", "e", "f", "g", "h"}, .spread = 0.15};
  baseline_ = SampleReport(shape);
  current_ = WithErrorsScaled(baseline_, "msckf", 1.15);
  ChangeTracks();
  for (const GateCase& gate_case : GateOf(baseline_, current_).cases) {
    const bool is_the_mean = !gate_case.sequence && gate_case.method.filter == "msckf";
    EXPECT_EQ(gate_case.outcome() == GateOutcome::kFailed, is_the_mean)
        << gate_case.sequence.value_or("all");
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

TEST_F(GateTest, NisIsWorseOnlyAboveItsIdeal) {
  const auto set = [this](double before, double after) {
    for (RunRecord& run : baseline_.runs) run.innovations = {before};
    for (RunRecord& run : current_.runs) run.innovations = {after};
  };
  set(0.4, 0.1);
  EXPECT_TRUE(Passes());
  set(0.4, 2);
  ExpectFailsWith("NIS");
}

TEST_F(GateTest, CachedTracksAreNoGainAndNoLossOfTime) {
  for (RunRecord& run : baseline_.runs)
    run.timing.stages_s = {{"decode", 0}, {"track", 0.01}, {"filter", 0.25}};
  for (RunRecord& run : current_.runs)
    run.timing.stages_s = {{"decode", 1}, {"track", 0.8}, {"filter", 0.25}};
  EXPECT_TRUE(Passes({.time = 0.2}));
  for (RunRecord& run : current_.runs) run.timing.stages_s["filter"] *= 2;
  EXPECT_TRUE(Fails({.time = 0.2}));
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
  EXPECT_TRUE(Fails({.time = 0.2}));
  EXPECT_TRUE(Passes({.time = 1.0}));
}

TEST_F(GateTest, OnlyNewFailuresCount) {
  test::MakeDiverged(current_.runs[2]);
  ExpectFailsWith("Newly failing: seed 101 diverged after 12.5 s");
  test::MakeDiverged(baseline_.runs[0]);
  EXPECT_TRUE(Passes());
  for (RunRecord& run : current_.runs) run.seed = run.seed.value_or(0) - 100;
  EXPECT_FALSE(Fails());
}

TEST_F(GateTest, ARareFailureMayMoveAndRecurButNotTakeOver) {
  baseline_ = current_ = SampleReport({.filters = {"msckf"}});
  test::MakeDiverged(baseline_.runs[0]);
  test::MakeDiverged(current_.runs[1]);
  test::MakeDiverged(current_.runs[2]);
  EXPECT_TRUE(Passes());
  EXPECT_THAT(GateText(GateOf(baseline_, current_)), HasSubstr("fails 2 and doubts 0 of 5"));
  test::MakeDiverged(current_.runs[3]);
  test::MakeDiverged(current_.runs[4]);
  ExpectFailsWith("Newly failing");

  // Fisher's test gives 0.032 for 8 of 20 against 2 of 20, and 0.064 for 7.
  baseline_ = current_ = SampleReport({.filters = {"msckf"}, .seeds = 20});
  for (int i = 0; i < 2; ++i) test::MakeDiverged(baseline_.runs[i]);
  for (int i = 10; i < 17; ++i) test::MakeDiverged(current_.runs[i]);
  EXPECT_TRUE(Passes());
  test::MakeDiverged(current_.runs[17]);
  EXPECT_TRUE(Fails());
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
  EXPECT_THAT(GateText(GateOf(baseline_, current_)), HasSubstr("msckf (doubtful)"));
}

TEST_F(GateTest, PairsSeedsWhoseTracksAreUnchanged) {
  baseline_ = SampleReport({.spread = 0.3});
  current_ = WithErrorsScaled(baseline_, "ri-msckf", 1.15);
  EXPECT_TRUE(Fails());
  EXPECT_TRUE(LastPositionCheck().paired);
  ChangeTracks();
  EXPECT_EQ(Outcome(), GateOutcome::kInconclusive);
  EXPECT_FALSE(LastPositionCheck().paired);
}

TEST_F(GateTest, IdenticalRunsAreOneSample) {
  baseline_ = SampleReport({.spread = 0});
  current_ = WithErrorsScaled(baseline_, "ri-msckf", 1.2);
  ExpectFailsWith("the tolerances alone decide");
}

TEST_F(GateTest, IsRightAboutTheSeedsThatWouldDecideIt) {
  const auto gate_with = [](int seeds) {
    RunReport before = SampleReport({.filters = {"msckf"}, .seeds = seeds});
    for (size_t i = 0; i < before.runs.size(); ++i)
      before.runs[i].metrics =
          test::SampleMetrics(std::exp((i % 2 == 0 ? 0.3 : -0.3) + 1e-3 * static_cast<double>(i)));
    RunReport after = WithErrorsScaled(before, "msckf", 1.01);
    for (RunRecord& run : after.runs) run.tracks->tracks += 1;
    return GateOf(before, after);
  };
  const int needed = gate_with(6).cases.at(0).seeds_needed.value_or(0);
  ASSERT_GT(needed, 12);
  EXPECT_EQ(gate_with(needed).outcome(), GateOutcome::kPassed);
  EXPECT_EQ(gate_with(2 * needed / 3).outcome(), GateOutcome::kInconclusive);
}

TEST_F(GateTest, LooksDoubleAndEndWhereTheBaselineIsTheLimit) {
  const Scoreboard twenty = ScoreboardOf(SampleReport({.seeds = 20}));
  EXPECT_THAT(LooksAgainst(twenty, 5, 100), testing::ElementsAre(5, 10, 20, 40));
  EXPECT_THAT(LooksAgainst(twenty, 5, 12), testing::ElementsAre(5, 10, 12));

  baseline_ = SampleReport({.sequences = {"hall", "room"}, .spread = 0.5});
  current_ = baseline_;
  for (RunRecord& run : current_.runs) {
    if (run.sequence == "hall") continue;
    run.metrics = test::SampleMetrics(1.1 * run.metrics->se3.ape.translation_m.rmse);
    run.tracks->tracks += 1;
  }
  const std::vector<int> looks = LooksAgainst(ScoreboardOf(baseline_), 5, 100);
  EXPECT_THAT(NextLook(GateOf(baseline_, current_), looks),
              testing::ElementsAre(testing::Pair("room", 10)));
  current_ =
      SampleReport({.sequences = {"hall", "room"}, .seeds = 10, .first_seed = 50, .spread = 0.5});
  EXPECT_THAT(NextLook(GateOf(baseline_, current_), looks), testing::IsEmpty());
  ExpectInconclusiveWith("The baseline, with 5 seeds, is the limit");
}

TEST(WorstInterval, IsWhereTheErrorGrewAndNotWhereItIsLargest) {
  ErrorGrowth before = {0, 1, std::vector<double>(60, 0.01)};
  before.error_m[10] = 1;
  ErrorGrowth after = before;
  EXPECT_EQ(WorstInterval(before, after), std::nullopt);
  after.error_m[40] = after.error_m[41] = 0.2;
  after.error_m[20] = NAN;
  EXPECT_THAT(WorstInterval(before, after), testing::Optional(testing::ElementsAre(36, 44)));
}

TEST_F(GateTest, ListsChangedAdaptations) {
  baseline_.sequences[0].adaptations = {{"time_shift_s", "0", "0.06"}, {"readout_s", "0", "0.03"}};
  current_.sequences[0].adaptations = {{"readout_s", "0", "0.03"}};
  EXPECT_TRUE(Passes());
  EXPECT_THAT(GateOf(baseline_, current_).differences,
              testing::ElementsAre(
                  testing::FieldsAre("adaptation time_shift_s of hall", "0.06", "(as given)")));
}

TEST_F(GateTest, WhatIsMissingFails) {
  current_.runs[0].metrics.reset();
  ExpectFailsWith("Missing: Position APE (m)");
  current_ = SampleReport({.filters = {"msckf"}});
  ExpectFailsWith("no such runs");
  current_ = SampleReport({.seeds = 4, .spread = 0.05});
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
  const GateResult result = GateOf(baseline_, current_);
  EXPECT_EQ(result.outcome(), GateOutcome::kPassed);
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
  EXPECT_THROW(read(R"({"accuracy": 10})"), InputError);
  EXPECT_EQ(read(R"({"time": "150%"})").time, 1.5);
  EXPECT_THROW(read("[]"), InputError);
}

}  // namespace
}  // namespace rivio
