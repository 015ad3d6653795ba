#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "cli/other_tool.h"
#include "report/sample_reports.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

using test::Rivio;
using testing::HasSubstr;

void ExpectExit(const test::Outcome& outcome, int exit_code, const std::string& text) {
  EXPECT_EQ(outcome.exit_code, exit_code) << outcome;
  EXPECT_THAT(exit_code == 2 ? outcome.err : outcome.prose(), HasSubstr(text));
}

class CompareCommand : public testing::Test {
 protected:
  CompareCommand() {
    const RunReport report =
        test::SampleReport({.sequences = {test::kAwkwardName}, .spread = 0.02});
    WriteRunOutputs(before_, report);
    WriteRunOutputs(after_, test::WithErrorsScaled(report, "ri-msckf", 1.3));
  }

  const test::TemporaryFolder folder_;
  const std::filesystem::path before_ = folder_ / "before";
  const std::filesystem::path after_ = folder_ / "after";
};

TEST_F(CompareCommand, TakesTolerancesFromFlagsOverAFile) {
  ExpectExit(Rivio({"compare", before_, before_ / "report.json"}), 0, "Passed.");
  ExpectExit(Rivio({"compare", before_, after_}), 1, "+30%");
  ExpectExit(Rivio({"compare", before_, after_, "--accuracy-tolerance", "35%"}), 0, "Passed.");
  const std::filesystem::path file = folder_ / "tolerances.json";
  test::WriteFile(file, R"({"accuracy": 0.35})");
  ExpectExit(Rivio({"compare", before_, after_, "--tolerances", file}), 0, "Passed.");
  ExpectExit(
      Rivio({"compare", before_, after_, "--tolerances", file, "--accuracy-tolerance", "0.2"}), 1,
      "Failed.");
}

TEST_F(CompareCommand, WritesEachFormatWithNamesAsText) {
  const test::Outcome outcome =
      Rivio({"compare", before_, after_, "--out", folder_.path(), "--json", "-"});
  EXPECT_EQ(outcome.exit_code, 1) << outcome;
  EXPECT_EQ(nlohmann::json::parse(outcome.out), test::ReadJson(folder_ / "gate.json"));
  EXPECT_EQ(test::ReadJson(folder_ / "gate.json").at("passed"), false);
  EXPECT_THAT(test::ReadFile(folder_ / "gate.md"), HasSubstr("| &lt;b&gt;=1+1 &amp; 50%\\_x |"));
  EXPECT_THAT(test::ReadFile(folder_ / "gate.html"), testing::Not(HasSubstr("<b>")));
  const test::Outcome xml = test::RunTool(
      {"xmllint", "--xpath",
       "concat(/*/@failures, count(//testcase), //*[failure]/@name, //*[failure]/@classname)",
       folder_ / "gate.xml"});
  EXPECT_THAT(xml.out, testing::StartsWith(std::string("12ri-msckf") + test::kAwkwardName)) << xml;
}

TEST_F(CompareCommand, SaysInconclusiveInEveryFormat) {
  WriteRunOutputs(after_, test::SampleReport(
                              {.sequences = {test::kAwkwardName}, .first_seed = 7, .spread = 0.5}));
  ExpectExit(Rivio({"compare", "--filter", "msckf", before_, after_, "--out", folder_.path()}), 3,
             "Inconclusive.");
  const nlohmann::json gate = test::ReadJson(folder_ / "gate.json");
  EXPECT_EQ(gate.at("outcome"), "inconclusive");
  EXPECT_EQ(gate.at("passed"), false);
  EXPECT_THAT(test::ReadFile(folder_ / "gate.md"), HasSubstr("**Inconclusive.**"));
  EXPECT_THAT(
      test::RunTool({"xmllint", "--xpath", "concat(/*/@failures, /*/@errors, //error/@type)",
                     folder_ / "gate.xml"})
          .out,
      testing::StartsWith("01inconclusive"));
}

TEST_F(CompareCommand, RefusesUnusableInput) {
  ExpectExit(Rivio({"compare", before_, after_, "--accuracy-tolerance", "10"}), 2, "such as 10%");
  ExpectExit(Rivio({"compare", before_}), 2, "CURRENT");
  ExpectExit(Rivio({"compare", before_, folder_.path()}), 2, "holds no report.json");
  ExpectExit(Rivio({"compare", before_, folder_ / "none"}), 2, "cannot be read");
  ExpectExit(Rivio({"compare", before_, after_ / "comparison.json"}), 2, "of kind comparison");
  ExpectExit(Rivio({"compare", before_, after_, "--time-tolerance=-1"}), 2, "time-tolerance");
  ExpectExit(Rivio({"compare", before_, after_, "--json", after_ / "report.json"}), 2,
             "is an input");
  WriteRunOutputs(after_, test::SampleReport({.sequences = {"elsewhere"}}));
  ExpectExit(Rivio({"compare", before_, after_}), 2, "no recording in common");
}

TEST_F(CompareCommand, RefusesDeepNestingWithinAGigabyte) {
  // NOLINTNEXTLINE(bugprone-string-constructor): the length is the point.
  const std::string brackets(20'000'000, '[');
  test::WriteFile(after_ / "report.json", R"({"kind": "run", "runs": )" + brackets);
  ExpectExit(Rivio({"compare", before_, after_}, {.address_space_bytes = size_t{1} << 30U}), 2,
             "limit of 64 levels");
}

TEST(CompareMonteCarlo, PassesItselfDoesNotFailOtherSeedsAndFailsAMistunedFilter) {
  const test::TemporaryFolder folder;
  const auto study = [&folder](const std::string& seed, std::vector<std::string> more = {}) {
    more.insert(more.begin(), {"montecarlo", "--runs", "40", "--duration", "4", "--filter",
                               "ri-msckf", "--seed", seed, "--out", folder / seed});
    const test::Outcome outcome = Rivio(more);
    EXPECT_NE(outcome.exit_code, 2) << outcome;
    return folder / seed;
  };
  const std::filesystem::path baseline = study("1");
  ExpectExit(Rivio({"accept", baseline, "--baseline", folder / "baseline.json"}), 0, "now has");
  ExpectExit(Rivio({"compare", folder / "baseline.json", baseline}), 0, "Passed.");
  EXPECT_THAT(Rivio({"compare", baseline, study("200")}).exit_code, testing::AnyOf(0, 3));
  ExpectExit(Rivio({"compare", baseline, study("300", {"--set", "filter.pixel_sigma_px=0.1"})}), 1,
             "filter.pixel_sigma_px");
}

TEST(CompareRealFlight, DoesNotFailOtherSeedsButFailsAWrongFocalLengthOrAMissingFilter) {
  RIVIO_REQUIRE_TEST_DATA();
  const test::TemporaryFolder folder;
  const std::filesystem::path flight = test::TestDataFolder() / "real/MH_05_flight";
  const auto run = [&](const std::string& name, std::vector<std::string> more) {
    more.insert(more.begin(), {"run", flight, "--repeats", "5", "--out", folder / name});
    const test::Outcome outcome = Rivio(more);
    EXPECT_NE(outcome.exit_code, 2) << outcome;
    return folder / name;
  };
  const std::filesystem::path baseline = run("baseline", {});
  const std::filesystem::path other_seeds = run("other-seeds", {"--seed", "100"});
  EXPECT_THAT(Rivio({"compare", baseline, other_seeds}).exit_code, testing::AnyOf(0, 3));

  std::string camera = test::ReadFile(flight / "mav0/cam0/sensor.yaml");
  const std::string focal = "458.654, 457.296";
  test::WriteFile(folder / "cam0/sensor.yaml",
                  camera.replace(camera.find(focal), focal.size(), "504.519, 503.026"));
  const std::filesystem::path unmended =
      run("focal", {"--calibration", folder / "cam0/sensor.yaml", "--set", "adapt=false"});
  ExpectExit(Rivio({"compare", baseline, unmended}), 1, "calibration of MH_05_flight");

  RunReport one_filter = ReadRunReport(other_seeds);
  std::erase_if(one_filter.runs, [](const RunRecord& record) { return record.filter == "msckf"; });
  WriteRunOutputs(folder / "one-filter", one_filter);
  ExpectExit(Rivio({"compare", baseline, folder / "one-filter"}), 1, "Missing");
}

}  // namespace
}  // namespace rivio
