#include <fmt/core.h>

#include "cli/other_tool.h"
#include "cli/run_fixtures.h"
#include "report/sample_reports.h"
#include "rivio/report/run_output.h"

namespace rivio::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

/// On each sequence, msckf has 0.1, 0.2 and 0.6 m, and ri-msckf about `factor` times that.
RunReport ReportOfThreeSeeds(const std::vector<std::string>& sequences, double factor,
                             uint64_t first_seed = 0) {
  RunReport report = SampleReport({.sequences = sequences, .seeds = 3, .first_seed = first_seed});
  for (SequenceRecord& sequence : report.sequences) sequence.data = DataKind::kReal;
  for (RunRecord& run : report.runs) {
    const uint64_t repeat = run.seed.value_or(0) - first_seed;
    const double scale = run.filter == "msckf" ? 1 : factor + 1e-4 * static_cast<double>(repeat);
    const double ape_m = scale * std::array{0.1, 0.2, 0.6}.at(repeat);
    RunMetrics& metrics = run.metrics.emplace(SampleMetrics(ape_m));
    metrics.sim3_ape = {SampleStatistics(0.5 * ape_m), SampleStatistics(1)};
    metrics.origin_ape = {SampleStatistics(3 * ape_m), SampleStatistics(2)};
    metrics.largest_error_after_s = 10 + repeat;
  }
  return report;
}

class TableCommand : public testing::Test {
 protected:
  std::string Result(const std::string& name, const RunReport& report) const {
    WriteRunOutputs(folder_ / name, report);
    return folder_ / name;
  }

  static std::string Markdown(const Words& words) {
    return ExpectExit(0, Words{"table", "--format", "markdown"} + words).out;
  }

  const TemporaryFolder folder_;
};

TEST_F(TableCommand, GivesSpreadFailuresAndASummaryOfEachKindOfData) {
  RunReport report = ReportOfThreeSeeds({"a", "b", "c", "d"}, 1);
  report.sequences[2].data = report.sequences[3].data = DataKind::kSimulated;
  MakeDiverged(report.runs[0]);
  const std::string result = Result("out", report);
  EXPECT_THAT(Markdown({result}),
              AllOf(HasSubstr("| Sequence | msckf | ri-msckf |"),
                    HasSubstr(R"(| a | 0.600 \[0.200, 0.600\] (1 of 3 failed) |)"),
                    HasSubstr(R"(| c (simulated) | 0.200 \[0.100, 0.600\] |)"),
                    HasSubstr("| All real sequences | 0.346 "),
                    HasSubstr("| All simulated sequences | 0.200 ")));
  EXPECT_THAT(Markdown({result, "--statistic", "mean"}), HasSubstr("| b | 0.300 \u00b1 0.265 |"));
  EXPECT_THAT(
      ExpectExit(0, {"table", result, "--format", "csv"}).out,
      HasSubstr("\nape_translation_m,median,b,real,false,,msckf,,0.2,0.1,0.6,0.264575,3,0,"));
}

TEST_F(TableCommand, IsBoldOnlyWhereAVerdictSupportsIt) {
  const std::string clear = Result("clear", ReportOfThreeSeeds({"a"}, 0.5));
  EXPECT_THAT(Markdown({clear}), HasSubstr("| **0.100** "));
  EXPECT_THAT(ExpectExit(0, {"table", clear}).out, HasSubstr(" 0.100* "));
  EXPECT_THAT(ReadFile(clear + "/comparison.tex"), HasSubstr("\\textbf{0.100}"));
  const std::string close = Result("close", ReportOfThreeSeeds({"a"}, 0.995));
  EXPECT_THAT(Markdown({close}), AllOf(HasSubstr("0.199"), Not(HasSubstr("**"))));
  EXPECT_THAT(ReadFile(close + "/comparison.tex"), Not(HasSubstr("textbf")));
}

TEST_F(TableCommand, TakesAnyMetricsAndAlignments) {
  const std::string result = Result("out", ReportOfThreeSeeds({"a"}, 1));
  EXPECT_THAT(Markdown({result, "--align", "posyaw,sim3", "origin"}),
              AllOf(HasSubstr("| Posyaw APE (m) | 0.220 "), HasSubstr("| Sim3 APE (m) | 0.100 "),
                    HasSubstr("| Origin APE (m) | 0.600 "), Not(HasSubstr("Position APE"))));
  EXPECT_THAT(Markdown({"--metric", "nees_position", "largest_error", "rpe_rotation", result}),
              AllOf(HasSubstr("| Position NEES | 4.80 |"),
                    HasSubstr("| Rotation RPE over 8 m (deg) | 0.800 "),
                    HasSubstr(R"(| Largest error (m) | 0.400 \[0.200, 1.20 at 12.0 s\] |)")));
  EXPECT_THAT(ReadFile(result + "/comparison.md"),
              AllOf(HasSubstr("| NEES pos |"), HasSubstr("| 1.20 at 12.0 s |")));
  EXPECT_THAT(ExpectExit(2, {"table", result, "--metric", "apee"}).err, HasSubstr("mean 'ape'"));
  EXPECT_THAT(ExpectExit(2, {"table", result, "--metric", "rms"}).err,
              HasSubstr("no result has rms"));
  EXPECT_THAT(ExpectExit(2, {"table", result, "--metric", "nees", "--align", "sim3"}).err,
              HasSubstr("APE alone"));
  EXPECT_THAT(ExpectExit(2, {"table", result, "--align", "none"}).err, HasSubstr("unaligned"));
}

TEST_F(TableCommand, JoinsSequencesSeedsRivalsAndBaselines) {
  const std::string first = Result("first", ReportOfThreeSeeds({"a"}, 1));
  ExpectExit(0, {"accept", Result("other", ReportOfThreeSeeds({"b"}, 1)), "--baseline",
                 folder_ / "kept.json"});
  EXPECT_THAT(Markdown({first, folder_ / "kept.json"}),
              AllOf(HasSubstr("| Sequence | msckf | ri-msckf |"), HasSubstr("| b | 0.200 "),
                    HasSubstr("| All sequences |")));
  EXPECT_THAT(ExpectExit(0, {"table", first, Result("more", ReportOfThreeSeeds({"a"}, 2, 3)),
                             "--format", "csv"})
                  .out,
              ContainsRegex(",ri-msckf,,[0-9.]+,0.1,1.20012,[0-9.]+,6,"));

  RunReport rival = ReportOfThreeSeeds({"a"}, 0.5);
  rival.provenance.label = "tuned";
  rival.settings["filter.window"] = int64_t{20};
  EXPECT_THAT(Markdown({first, Result("rival", rival)}),
              AllOf(HasSubstr(R"(| ri-msckf \[first\] | msckf \[tuned\] |)"),
                    HasSubstr("**0.100**"), HasSubstr("differ in filter.window")));
  rival.sequences[0].fingerprints.recording = "another";
  EXPECT_THAT(ExpectExit(2, {"table", first, Result("foreign", rival)}).err,
              HasSubstr("different recording"));
  rival = ReportOfThreeSeeds({"a"}, 1);
  rival.scoring["start_s"] = 5.0;
  EXPECT_THAT(ExpectExit(2, {"table", first, Result("late", rival)}).err, HasSubstr("start_s"));
}

TEST_F(TableCommand, ReplacesItsOwnFilesAlone) {
  const std::string result = Result("out", ReportOfThreeSeeds({"a"}, 1));
  for (const auto& [name, start] :
       {std::pair("t.tex", "\\begin{table"), std::pair("t.md", "| a |"),
        std::pair("t.csv", "metric,"), std::pair("t.txt", "  Sequence")}) {
    for (int time = 0; time < 2; ++time)
      EXPECT_EQ(ExpectExit(0, {"table", result, "--out", folder_ / name}).out, "");
    EXPECT_THAT(ReadFile(folder_ / name), HasSubstr(start));
  }
  WriteFile(folder_ / "paper.tex", "my paper");
  ExpectExit(2, {"table", result, "--out", folder_ / "paper.tex"});
  EXPECT_EQ(ReadFile(folder_ / "paper.tex"), "my paper");
}

TEST_F(TableCommand, KeepsNamesAsTextAndFitsAnArticleOfTwoColumns) {
  SampleShape shape = {.sequences = {kAwkwardName, "=cmd", "\u4e2d\u6587", std::string(120, 'W')},
                       .seeds = 3};
  const std::string small =
      Result("small", SampleReport({.sequences = {"MH_01_easy"}, .filters = {"msckf"}}));
  for (int i = 0; i < 8; ++i)
    shape.filters.push_back(fmt::format("filter_{}_{}", i, std::string(size_t{12} * i, 'm')));
  const std::string wide = Result("wide", WithErrorsScaled(SampleReport(shape), "msckf", 0.1));
  shape = {.seeds = 2};
  for (int i = 0; i < 70; ++i) shape.sequences.push_back(fmt::format("room{}", i));
  const std::string tall = Result("tall", SampleReport(shape));
  EXPECT_THAT(Markdown({wide}), HasSubstr("| &lt;b&gt;=1+1 &amp; 50%\\_x (simulated) |"));
  EXPECT_THAT(ExpectExit(0, {"table", wide, "--format", "csv"}).out, HasSubstr(",'=cmd,"));

  ExpectExit(0, {"table", small, "--out", folder_ / "small.tex"});
  ExpectExit(0, {"table", wide, "--metric", "ape", "largest_error", "--out", folder_ / "wide.tex"});
  ExpectExit(0, {"table", tall, "--statistic", "mean", "--out", folder_ / "tall.tex"});
  EXPECT_THAT(ReadFile(folder_ / "small.tex"), HasSubstr("\\begin{table}"));
  WriteFile(folder_ / "paper.tex",
            R"(\documentclass[twocolumn,a4paper]{article}\begin{document}\input{small}\input{wide}
               \input{tall}\clearpage\input{wide/comparison}\clearpage\input{tall/comparison}
               \end{document})");
  const Outcome set = RunTool({"env", "-C", folder_.path(), "pdflatex", "-halt-on-error",
                               "-interaction=nonstopmode", "paper.tex"});
  EXPECT_EQ(set.exit_code, 0) << set;
  EXPECT_THAT(set.out, AllOf(Not(HasSubstr("Overfull")), Not(HasSubstr("too large"))));
}

TEST_F(TableCommand, CoversMonteCarloAndStress) {
  WriteTrackedSequence(folder_ / "one");
  ExpectExit(0, {"montecarlo", "--out", folder_ / "mc", "--runs", "2", "--duration", "2"});
  ExpectExit(0, {"stress", folder_ / "one", "--tracks", folder_ / "one/mav0/tracks.csv", "--out",
                 folder_ / "stress", "--repeats", "3", "--hardship", "imu_noise=1,2"});
  EXPECT_THAT(Markdown({folder_ / "mc"}),
              AllOf(HasSubstr("paper (simulated)"), HasSubstr("| Position RMS (m) | "),
                    HasSubstr("| Position NEES | ")));
  const nlohmann::json runs = ReadJson(folder_ / "stress/report.json")
                                  .at("/hardships/0/levels/1/filters/0/runs"_json_pointer);
  std::vector<double> drifts;
  for (const nlohmann::json& run : runs) drifts.push_back(run.at("values").at("yaw_drift_deg"));
  std::ranges::sort(drifts);
  EXPECT_THAT(
      ExpectExit(0, {"table", folder_ / "stress", "--metric", "yaw_drift", "--format", "csv"}).out,
      HasSubstr(fmt::format("imu_noise=2,msckf,,{:.6g},{:.6g},", drifts.at(1), drifts.at(0))));

  nlohmann::json damaged = ReadJson(folder_ / "stress/report.json");
  damaged["baseline"]["filters"] = nlohmann::json::array();
  WriteFile(folder_ / "damaged.json", damaged.dump());
  EXPECT_THAT(ExpectExit(2, {"table", folder_ / "damaged.json"}).err, HasSubstr("Was it edited?"));
}

TEST_F(TableCommand, ItsOwnFiguresHaveNoPartInTheGate) {
  const RunReport report = ReportOfThreeSeeds({"a"}, 1);
  RunReport older = report;
  for (RunRecord& run : older.runs) {
    if (!run.metrics || !run.metrics->nees) continue;
    run.metrics->sim3_ape = run.metrics->origin_ape = std::nullopt;
    run.metrics->se3.ape.translation_m.max /= 100;
    run.metrics->nees->position.mean = 3;
  }
  ExpectExit(0, {"accept", Result("older", older), "--baseline", folder_ / "kept.json"});
  const std::string result = Result("out", report);
  ExpectExit(0, {"compare", folder_ / "kept.json", result});
  EXPECT_THAT(ExpectExit(0, {"accept", result, "--baseline", folder_ / "kept.json"}).prose(),
              HasSubstr("unchanged"));
}

}  // namespace
}  // namespace rivio::test
