#include "rivio/report/run_output.h"

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "common/json/json.h"
#include "report/sample_reports.h"
#include "rivio/common/error.h"
#include "support/files.h"

namespace rivio {
namespace {

using testing::HasSubstr;
using testing::Not;

RunReport ReportUsingEveryField() {
  RunReport report =
      test::SampleReport({.seeds = 2, .first_seed = UINT64_MAX - 1, .plot_points = 5});
  report.complete = false;
  report.shard = {2, 3, "grid"};
  report.variants = {{"filter.window=8", {{"filter.window", int64_t{8}}}}};
  report.runs[0].variant = "filter.window=8";
  test::MakeDiverged(report.runs[1]);
  report.runs[1].timing.stages_s["filter"] = 0.125;
  report.runs[2].seed.reset();
  report.runs[2].external = true;
  report.runs[3].metrics.reset();
  report.sequences[0].adaptations = {{"time_shift_s", "0", "0.06"}};
  report.runs[0].health = {HealthVerdict::kDoubtful, {"The lens does not fit."}};
  report.runs[0].breaks = {{3, 4.5, "a knock"}};
  report.runs[0].innovations = {1.2, 0.1, 0.03};
  return report;
}

void ExpectReportRefused(const char* pointer, const Json& value, const std::string& message) {
  Json json = ParseJson(RunReportJson(test::SampleReport()), "");
  json[Json::json_pointer(pointer)] = value;
  EXPECT_THAT([&] { ParseRunReport(json.dump(), "r.json"); },
              testing::ThrowsMessage<InputError>(HasSubstr(message)));
}

TEST(RunOutput, ReadsAWholeNumberThatAToolWroteWithAnExponent) {
  Json json = ParseJson(RunReportJson(test::SampleReport()), "");
  json["runs"][0]["metrics"]["overlap"]["first_ns"] = 1e18;
  EXPECT_EQ(ParseRunReport(json.dump(), "r.json").runs[0].metrics.value().overlap.first_ns,
            1'000'000'000'000'000'000);
  ExpectReportRefused("/runs/0/poses", 1.5, "a whole number");
}

TEST(RunOutput, AFrameThatOlderPlotsEmbedBecomesAFile) {
  const test::TemporaryFolder folder;
  WriteRunOutputs(folder / "old", test::SampleReport());
  Json plots = ReadJsonFile(folder / "old/plots.json");
  plots["sequences"][0]["plot"]["sample"]["jpeg_base64"] = "/9j/4AA=";
  test::WriteFile(folder / "old/plots.json", plots.dump());
  WriteRunOutputs(folder / "new", ReadRunReport(folder / "old", Plots::kWith));
  const SampleFrame sample = ReadRunReport(folder / "new", Plots::kWith).sequences[0].plot.sample;
  EXPECT_EQ(sample.jpeg, std::string("\xFF\xD8\xFF\xE0\0", 5));
  EXPECT_EQ(test::ReadFile(folder / "new" / sample.file), sample.jpeg);
}

TEST(RunOutput, OfflineRunsAreMarkedAndARunWithoutALatencyIsOffline) {
  RunReport report = test::SampleReport();
  for (RunRecord& run : report.runs) run.causal = true;
  const auto summary = [&] {
    return FormatRunSummary(ParseRunReport(RunReportJson(report), "r.json"));
  };
  EXPECT_THAT(summary(), HasSubstr("runs here are offline"));
  for (RunRecord& run : report.runs) {
    if (run.filter == "msckf") run.latency_s = 0.14;
  }
  EXPECT_THAT(summary(),
              testing::AllOf(HasSubstr("ri-msckf (offline)"), Not(HasSubstr(" msckf (offline)"))));
  for (RunRecord& run : report.runs) run.latency_s = 0.14;
  EXPECT_THAT(summary(), Not(HasSubstr("offline")));
}

TEST(RunOutput, TheFileThatIsWrittenRunByRunIsTheWholeDocument) {
  const test::TemporaryFolder folder;
  for (const RunReport& report : {ReportUsingEveryField(), RunReport()}) {
    WriteRunOutputs(folder.path(), report);
    EXPECT_EQ(test::ReadFile(folder / "report.json"), RunReportJson(report));
  }
}

TEST(RunOutput, ACheckpointRoundTripsWhole) {
  const RunReport report = ReportUsingEveryField();
  const std::string text = RunReportJson(report, Plots::kWith);
  const RunReport read = ParseRunReport(text, "r.json");
  EXPECT_EQ(RunReportJson(read, Plots::kWith), text);
  EXPECT_EQ(read.settings, report.settings);
  EXPECT_TRUE(read.runs[0].doubtful());
  EXPECT_FALSE(read.runs[2].health);
  EXPECT_EQ(read.runs[0].breaks.at(0).resumed_after_s, 4.5);
  EXPECT_EQ(read.runs[0].innovations.value_or(InnovationRecord{}).lag_correlation, 0.1);
  EXPECT_EQ(read.sequences[0].adaptations.at(0).used, "0.06");
  EXPECT_EQ(read.runs[3].seed, UINT64_MAX);
  EXPECT_EQ(read.runs[1].status, RunStatus::kDiverged);
  EXPECT_EQ(read.runs[1].timing.stages_s, report.runs[1].timing.stages_s);
  EXPECT_EQ(read.runs[0].plot.yaw_deg.sigma, report.runs[0].plot.yaw_deg.sigma);
}

TEST(RunOutput, PlotsSurviveBesideTheReportAndNotInIt) {
  const test::TemporaryFolder folder;
  const RunReport report = ReportUsingEveryField();
  WriteRunOutputs(folder.path(), report);
  EXPECT_THAT(test::ReadFile(folder / "report.json"), Not(HasSubstr("\"plot\"")));
  EXPECT_EQ(RunReportJson(ReadRunReport(folder.path(), Plots::kWith), Plots::kWith),
            RunReportJson(report, Plots::kWith));
}

TEST(RunOutput, StaleOrDamagedPlotsAreLeftOut) {
  const test::TemporaryFolder folder;
  RunReport report = ReportUsingEveryField();
  WriteRunOutputs(folder.path(), report);
  report.runs[0].key = "made with other settings";
  test::WriteFile(folder / "report.json", RunReportJson(report));
  const RunReport read = ReadRunReport(folder.path(), Plots::kWith);
  EXPECT_TRUE(read.runs[0].plot.path.t_s.empty());
  EXPECT_FALSE(read.runs[1].plot.path.t_s.empty());

  test::WriteFile(folder / "plots.json", "{");
  EXPECT_EQ(ReadRunReport(folder.path(), Plots::kWith).runs.size(), report.runs.size());
}

TEST(RunOutput, AllTimesAreUnderOneKey) {
  const RunReport report = test::SampleReport();
  RunReport later = report;
  later.timing = MeasureProcess(9, 1);
  for (RunRecord& run : later.runs) run.timing.stages_s = {{"decode", 7}};
  const Json changes =
      Json::diff(ParseJson(RunReportJson(report), ""), ParseJson(RunReportJson(later), ""));
  ASSERT_FALSE(changes.empty());
  for (const Json& change : changes) {
    EXPECT_THAT(change["path"].get<std::string>(), testing::StartsWith("/timing/"));
  }
}

TEST(RunOutput, ErrorsNameTheKey) {
  ExpectReportRefused("/runs/3/coverage", "high", "r.json: .runs[3].coverage: expected a number");
  ExpectReportRefused("/runs/0/status", "fine", "one of ok, diverged, not_initialised, error");
  ExpectReportRefused("/runs/1", Json::object(), ".runs[1]: expected the key 'sequence'");
  ExpectReportRefused("/runs", 5, ".runs: expected a list");
  ExpectReportRefused("/schema_version", 2, "Use a newer rivio");
  ExpectReportRefused("/kind", "audit", "is of kind audit");
  ExpectReportRefused("", Json::array(), "some other JSON");
}

TEST(RunOutput, TheContractsKeysAloneMakeAReport) {
  const RunReport report = ParseRunReport(
      R"({"schema_version": 1, "from_a_later_version": [], "runs": [{"sequence": "s", "filter": "f",
          "seed": 0, "status": "ok", "coverage": 1, "trajectory": "t", "metrics": null}]})",
      "r.json");
  EXPECT_THAT(FormatRunSummary(report), HasSubstr("There is no verdict"));
}

TEST(RunOutput, NoFileHoldsANonFiniteNumberOrStrayByte) {
  RunReport report = test::SampleReport({.sequences = {"caf\xE9", "b"}, .plot_points = 3});
  report.runs[0].metrics = test::SampleMetrics(NAN);
  report.runs[1].metrics = test::SampleMetrics(INFINITY);
  report.runs[2].metrics = test::SampleMetrics(0);
  for (RunRecord& run : report.runs) run.plot.path.x_m[1] = NAN;
  const test::TemporaryFolder folder;
  WriteRunOutputs(folder.path(), report);
  for (const auto& file : std::filesystem::directory_iterator(folder.path())) {
    const std::string text = test::ReadFile(file.path());
    EXPECT_THAT(text, Not(testing::ContainsRegex("[^a-zA-Z](nan|inf)[^a-z]"))) << file.path();
    EXPECT_EQ(text.find("caf\xE9"), std::string::npos) << file.path();
  }
  EXPECT_EQ(ReadRunReport(folder.path()).runs[0].sequence, "caf\uFFFD");
}

TEST(RunOutput, AnAwkwardNameStaysTextInEveryFile) {
  const test::TemporaryFolder folder;
  RunReport report = test::SampleReport(
      {.sequences = {test::kAwkwardName}, .filters = {"=cmd", "</script>"}, .plot_points = 3});
  test::MakeDiverged(report.runs[0]);
  WriteRunOutputs(folder.path(), report);
  for (const char* name : {"report.html", "comparison.md", "comparison.tex"}) {
    EXPECT_THAT(test::ReadFile(folder / name), Not(HasSubstr("<b>"))) << name;
    EXPECT_THAT(test::ReadFile(folder / name), HasSubstr("=1+1")) << name;
  }
  EXPECT_THAT(test::ReadFile(folder / "report.html"), Not(HasSubstr("\"</script>")));
  EXPECT_THAT(test::ReadFile(folder / "comparison.csv"),
              HasSubstr("sequence,<b>=1+1 & 50%_x,,'=cmd,5,1,ape_translation_m,"));
}

TEST(RunOutput, DoubtsBreaksAndAdaptationsAreShownAndStayText) {
  const test::TemporaryFolder folder;
  RunReport report = test::SampleReport({.sequences = {"hall", "room"}});
  report.sequences[0].adaptations = {{"time_shift_s", "0", "0.0625"}};
  report.runs[1].health = {HealthVerdict::kDoubtful, {"Check the lens <b>."}};
  report.runs[1].breaks = {{3, 4.5, "a knock"}};
  WriteRunOutputs(folder.path(), report);
  for (const std::string& text :
       {FormatRunSummary(report), test::ReadFile(folder / "report.html")}) {
    for (const char* part : {"Check the lens", "1 of 20 runs is doubtful", "0.0625", "3.0 to 4.5 s",
                             "ri-msckf (1 doubtful) is"}) {
      EXPECT_THAT(text, HasSubstr(part));
    }
  }
  EXPECT_THAT(test::ReadFile(folder / "report.html"), Not(HasSubstr("lens <b>")));
  EXPECT_THAT(test::ReadFile(folder / "comparison.md"), HasSubstr("| ri-msckf (1 doubtful) |"));
  EXPECT_THAT(test::ReadFile(folder / "comparison.tex"), HasSubstr("(1 doubtful) &"));
  EXPECT_THAT(test::ReadFile(folder / "comparison.csv"), HasSubstr(",1,false,false,"));
  EXPECT_THAT(test::ReadFile(folder / "comparison.json"), HasSubstr("\"doubtful\": 1"));
}

TEST(RunOutput, AnEmptyBatchIsStillAReport) {
  const test::TemporaryFolder folder;
  WriteRunOutputs(folder.path(), {});
  EXPECT_THAT(FormatRunSummary(ReadRunReport(folder.path())), HasSubstr("holds no runs"));
}

}  // namespace
}  // namespace rivio
