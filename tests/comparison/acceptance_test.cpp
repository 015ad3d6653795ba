#include "comparison/gate/acceptance.h"

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "comparison/sample_gate.h"
#include "report/json/baseline_json.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

using test::SampleReport;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

Scoreboard BoardWithCourses(const RunReport& report) {
  Scoreboard board = ScoreboardOf(report);
  AddCourses(report, board);
  return board;
}

Scoreboard Reread(const std::string& text) {
  return BaselineFrom(ParseJson(text, "baseline.json"), "baseline.json");
}

class AcceptTest : public testing::Test {
 protected:
  AcceptOutcome Offer(const RunReport& report, const AcceptRequest& request = {}) const {
    return Accept(Reread(file_), BoardWithCourses(report), request);
  }

  void ExpectRefused(const RunReport& report, const std::string& text) const {
    EXPECT_THAT([&] { Offer(report); }, testing::ThrowsMessage<InputError>(HasSubstr(text)));
  }

  RunReport report_ = SampleReport({.sequences = {"hall", test::kAwkwardName}, .plot_points = 200});
  std::string file_ = BaselineJson(Accept({}, BoardWithCourses(report_), {}).baseline);
};

TEST_F(AcceptTest, ABaselineReadsBackWholeAndGatesAsItsReportDoes) {
  test::MakeDiverged(report_.runs[0]);
  report_.runs[1].health = {HealthVerdict::kDoubtful, {"Check the lens."}, 0.1};
  file_ = BaselineJson(Offer(report_).baseline);
  EXPECT_EQ(BaselineJson(Reread(file_)), file_);

  const RunReport worse = test::WithErrorsScaled(report_, "msckf", 1.2);
  const GateResult from_file = CompareScoreboards(Reread(file_), ScoreboardOf(worse), {});
  EXPECT_EQ(GateText(from_file), GateText(test::GateOf(report_, worse)));
  EXPECT_TRUE(from_file.cases.at(0).checks.at(0).paired);
}

TEST_F(AcceptTest, TheSameScoresAreNoChangeWhateverTheDateTheTimesAndTheSeedsLeftOut) {
  report_.timing.created_utc = "2030-01-01T00:00:00Z";
  report_.provenance.commit = "later";
  for (RunRecord& run : report_.runs) run.timing.stages_s["track"] *= 3;
  std::erase_if(report_.runs, [](const RunRecord& run) { return run.seed > 2; });
  EXPECT_THAT(Offer(report_, {{}, "another reason", {}}).renewed, IsEmpty());
  const AcceptOutcome slower = Offer(report_, {{"hall"}, "", 0.2});
  EXPECT_THAT(slower.renewed, ElementsAre("hall"));
  EXPECT_THAT(slower.notes, testing::Contains(HasSubstr("had 5 seeds and now has fewer")));
}

TEST_F(AcceptTest, RenewsOnlyWhatWasNamedAndKeepsTheRest) {
  const RunReport worse = test::WithErrorsScaled(report_, "msckf", 2);
  const Scoreboard renewed = Offer(worse, {{"hall"}, "a smaller window", {}}).baseline;
  EXPECT_EQ(renewed.acceptances.back().why, "a smaller window");
  for (const GateCase& each : CompareScoreboards(renewed, ScoreboardOf(worse), {}).cases) {
    if (each.method.filter != "msckf" || !each.sequence) continue;
    EXPECT_EQ(each.outcome(),
              each.sequence == "hall" ? GateOutcome::kPassed : GateOutcome::kFailed);
  }
  EXPECT_EQ(Offer(SampleReport({.filters = {"ekf"}})).baseline.entries.size(), 5);
}

TEST_F(AcceptTest, RefusesWhatWouldSpoilIt) {
  RunReport part = SampleReport();
  part.scoring["start_s"] = 5.0;
  ExpectRefused(part, "other settings or scoring rules");
  part = SampleReport({.filters = {"msckf"}});
  part.sequences[0].fingerprints.recording = "other";
  ExpectRefused(part, "has ri-msckf too");
  report_.shard = Shard{1, 2, ""};
  ExpectRefused(report_, "only shard 1 of 2");
  report_.shard.reset();
  report_.runs[0].status = RunStatus::kError;
  ExpectRefused(report_, "was not run on hall");
}

TEST_F(AcceptTest, NamesAListThatAMergeHasCutShort) {
  Json json = ParseJson(file_, "");
  json["sequences"][0]["methods"][0]["figures"]["coverage"].erase(0);
  EXPECT_THAT([&] { Reread(json.dump()); },
              testing::ThrowsMessage<InputError>(
                  HasSubstr("msckf on hall has 5 runs and 4 values in 'coverage'")));
}

TEST(Baseline, OfElevenLongSequencesIsSmall) {
  test::SampleShape shape = {.sequences = {}, .seeds = 20, .plot_points = 400};
  while (shape.sequences.size() < 11) shape.sequences.emplace_back(shape.sequences.size() + 1, 's');
  RunReport report = SampleReport(shape);
  for (SequenceRecord& sequence : report.sequences) sequence.duration_s = 3600;
  for (RunRecord& run : report.runs) run.plot.growth = {0, 1, std::vector<double>(3600, 0.01234)};
  const std::string file = BaselineJson(Accept({}, BoardWithCourses(report), {}).baseline);
  EXPECT_LT(file.size(), 300'000);
  EXPECT_EQ(Reread(file).entries.at(21).course.growth.error_m, std::vector<double>(400, 0.0123));
}

}  // namespace
}  // namespace rivio
