#include <fmt/core.h>
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <set>

#include "cli/other_tool.h"
#include "cli/run_fixtures.h"
#include "common/text/strings.h"
#include "report/sample_reports.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

using testing::Contains;
using testing::Each;
using testing::HasSubstr;

/// What the browser saw; see check_page.js.
nlohmann::json CheckInBrowser(const std::filesystem::path& page, const std::string& option = "") {
  EXPECT_THAT(test::ReadFile(page), HasSubstr("default-src 'none'"));
  const test::Outcome outcome =
      test::RunTool({"node", test::SourceFolder() / "tests/browser/check_page.js", page, option});
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  return nlohmann::json::parse(outcome.out);
}

/// `charts` counts those that show at the start, without the diagnosis.
nlohmann::json ExpectWorksInBrowser(const std::filesystem::path& page, int charts) {
  SCOPED_TRACE(page);
  nlohmann::json seen = CheckInBrowser(page);
  EXPECT_EQ(seen.at("complaints").dump(), "[]");
  EXPECT_EQ(seen.at("charts"), charts);
  return seen;
}

std::string ThreeDigits(const nlohmann::json& number) {
  return fmt::format("{:.3g}", number.get<double>());
}

/// For a page of which the browser has seen every run.
void ExpectPeaksAreMaxima(const nlohmann::json& seen, const std::filesystem::path& report_file) {
  const auto report = nlohmann::json::parse(test::ReadFile(report_file));
  std::set<std::string> maxima;
  for (const auto& run : report.at("runs"))
    maxima.insert(ThreeDigits(run.at("metrics").at("ape").at("translation_m").at("max")));
  std::set<std::string> peaks;
  for (const auto& peak : seen.at("peaks")) peaks.insert(ThreeDigits(peak));
  EXPECT_EQ(peaks, maxima);
}

std::vector<std::string> TextsOf(const nlohmann::json& list) {
  return list.get<std::vector<std::string>>();
}

void ExpectSuccess(const std::vector<std::string>& arguments) {
  const test::Outcome outcome = test::Rivio(arguments);
  EXPECT_EQ(outcome.exit_code, 0) << outcome;
}

TEST(Page, OfTheDemoAndOfItsEvaluationWork) {
  const test::TemporaryFolder folder;
  const std::filesystem::path data = folder / test::kAwkwardName;
  ExpectSuccess({"simulate", "--out", data, "--duration", "5"});
  ExpectSuccess({"run", "--repeats=1", data, "--out", folder / "out"});
  const nlohmann::json seen = ExpectWorksInBrowser(folder / "out/report.html", 14);
  EXPECT_EQ(seen.at("images"), 1);
  EXPECT_THAT(TextsOf(seen.at("diagnosis")), Contains("position-error"));
  ExpectPeaksAreMaxima(seen, folder / "out/report.json");

  std::filesystem::remove_all(folder / "out/frames");
  const nlohmann::json bare = CheckInBrowser(folder / "out/report.html", "--look-only");
  EXPECT_EQ(bare.at("images"), 0);
  EXPECT_EQ(bare.at("notesOfNoImage"), 1);
  EXPECT_THAT(TextsOf(bare.at("complaints")), Each(HasSubstr("ERR_FILE_NOT_FOUND")));

  ExpectSuccess({"eval", data / "mav0/state_groundtruth_estimate0/data.csv",
                 folder / "out" / ReadRunReport(folder / "out").runs.at(0).trajectory, "--html",
                 folder / "eval.html"});
  ExpectWorksInBrowser(folder / "eval.html", 6);
}

TEST(Page, OfTwoSequencesLeadsFromADoubtToItsEvidence) {
  const test::TemporaryFolder folder;
  const std::filesystem::path bad = folder / test::kAwkwardName;
  ExpectSuccess({"simulate", "--out", folder / "good", "--duration", "5"});
  std::filesystem::copy(folder / "good", bad, std::filesystem::copy_options::recursive);
  test::EditFile(bad / "mav0/cam0/sensor.yaml",
                 [](std::string& yaml) { ReplaceAll(yaml, "390.0, 390.0", "250.0, 250.0"); });
  ExpectSuccess({"run", "--repeats=1", folder / "good", bad, "--set", "adapt=false", "--out",
                 folder / "out"});
  EXPECT_THAT(test::ReadFile(folder / "out/report.html"), HasSubstr("&amp;chart="));
  const nlohmann::json seen = ExpectWorksInBrowser(folder / "out/report.html", 15);
  EXPECT_THAT(TextsOf(seen.at("switches")), testing::ElementsAre("sequence", "diagnosis"));
  ExpectPeaksAreMaxima(seen, folder / "out/report.json");
}

TEST(Page, OfAMonteCarloStudyWorks) {
  const test::TemporaryFolder folder;
  ExpectSuccess({"montecarlo", "--out", folder.path(), "--runs", "2", "--duration", "3"});
  ExpectWorksInBrowser(folder / "report.html", 8);
}

TEST(Page, OfAStressStudyWorks) {
  const test::TemporaryFolder folder;
  const std::filesystem::path data = folder / test::kAwkwardName;
  ExpectSuccess({"simulate", "--out", data, "--duration", "5", "--no-images"});
  ExpectSuccess({"stress", data, "--tracks", data / "mav0/tracks.csv", "--out", folder / "out",
                 "--repeats", "3", "--hardship", "imu_noise=1", "--hardship", "track_loss=0.5,1"});
  ExpectWorksInBrowser(folder / "out/report.html", 12);
}

TEST(Page, OfAGateAndOfAHistoryWork) {
  const test::TemporaryFolder folder;
  RunReport report = test::SampleReport({.sequences = {test::kAwkwardName}});
  WriteRunOutputs(folder / "a", test::WithErrorsScaled(report, "msckf", 3));
  report.provenance.label = test::kAwkwardName;
  WriteRunOutputs(folder / "b", report);
  ExpectSuccess({"compare", folder / "a", folder / "b", "--html", folder / "gate.html"});
  ExpectWorksInBrowser(folder / "gate.html", 5);
  ExpectSuccess({"history", folder / "a", folder / "b", "--out", folder / "trends"});
  ExpectWorksInBrowser(folder / "trends/report.html", 6);
}

TEST(Page, OfALargeBatchStaysSmallAndDrawsOnlyWhatShows) {
  test::SampleShape shape{.sequences = {test::kAwkwardName},
                          .filters = {"a", "b", "c", "d", "e", "</script>"},
                          .seeds = 10,
                          .plot_points = 400};
  while (shape.sequences.size() < 11) shape.sequences.emplace_back(shape.sequences.size(), 's');
  RunReport report = test::SampleReport(shape);
  test::MakeDiverged(report.runs.front());
  test::MakeDiverged(report.runs.back());
  report.runs.back().plot = {};
  const test::TemporaryFolder folder;
  WriteRunOutputs(folder.path(), report);
  EXPECT_LT(std::filesystem::file_size(folder / "report.html"), 15'000'000);
  const nlohmann::json seen = ExpectWorksInBrowser(folder / "report.html", 17);
  EXPECT_THAT(TextsOf(seen.at("switches")), testing::IsSupersetOf({"sequence", "run"}));
}

}  // namespace
}  // namespace rivio
