#include <gmock/gmock.h>

#include <map>
#include <nlohmann/json.hpp>

#include "cli/other_tool.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

namespace fs = std::filesystem;

test::Outcome ValidateAgainst(const std::string& kind, const std::vector<fs::path>& documents) {
  // Debian's package, whatever other Python is first on the PATH.
  const bool from_debian = fs::exists("/usr/bin/jsonschema");
  std::vector<std::string> command = {from_debian ? "/usr/bin/jsonschema" : "jsonschema"};
  for (const fs::path& document : documents) command.insert(command.end(), {"-i", document});
  command.push_back(test::SourceFolder() / "schemas" / (kind + ".schema.json"));
  return test::RunTool(command);
}

/// A folder for each release, with reports that it wrote.
std::vector<fs::path> ReleasedReports() {
  std::vector<fs::path> folders;
  for (const fs::path& release :
       fs::directory_iterator(test::SourceFolder() / "tests/compatibility")) {
    folders.push_back(release);
  }
  return folders;
}

/// Has every command write its documents, with failed, unscored and foreign runs among them.
std::map<std::string, std::vector<fs::path>> WriteEveryKind(const fs::path& here) {
  const auto run = [](const std::vector<std::string>& arguments, int exit_code = 0) {
    const test::Outcome outcome = test::Rivio(arguments);
    EXPECT_EQ(outcome.exit_code, exit_code) << outcome;
  };
  const fs::path data = here / "data";
  const fs::path tracks = data / "mav0/tracks.csv";
  const fs::path truth = data / "mav0/state_groundtruth_estimate0/data.csv";
  test::WriteFile(here / "sweep.json", R"({"filter": {"pixel_sigma_px": [1, 2]}})");
  test::WriteFile(here / "tolerances.json", R"({"accuracy": 0.2, "time": null})");
  run({"simulate", "--out", data, "--duration", "5", "--no-images"});
  run({"run", data, "--tracks", tracks, "--out", here / "a", "--repeats", "2", "--config",
       here / "sweep.json", "--external", "other=" + truth.string(), "--system",
       "mine=cp '" + truth.string() + "' {trajectory}"});
  run({"accept", here / "a", "--baseline", here / "baseline.json", "--why", "first"});
  run({"run", data, "--tracks", tracks, "--out", here / "b", "--no-groundtruth", "--shard", "1/1"});
  run({"run", data, "--tracks", tracks, "--out", here / "c", "--start", "4.9"}, 1);
  run({"eval", truth, truth, "--json", here / "eval.json"});
  run({"montecarlo", "--out", here / "study", "--runs", "2", "--duration", "2"});
  run({"stress", data, "--tracks", tracks, "--out", here / "stress", "--repeats", "3", "--hardship",
       "start_error=1,30"});
  run({"audit", data, "--tracks", tracks, "--json", here / "audit.json"});
  run({"check", data, "--tracks", tracks, "--json", here / "check.json"});
  run({"compare", here / "a", here / "a", "--tolerances", here / "tolerances.json", "--json",
       here / "gate.json"});
  run({"history", here / "a", here / "b", here / "c", here / "baseline.json", "--json",
       here / "history.json"});
  return {{"run", {here / "a/report.json", here / "b/report.json", here / "c/report.json"}},
          {"comparison", {here / "a/comparison.json", here / "c/comparison.json"}},
          {"eval", {here / "eval.json"}},
          {"montecarlo", {here / "study/report.json"}},
          {"stress", {here / "stress/report.json"}},
          {"audit", {here / "audit.json"}},
          {"check", {here / "check.json"}},
          {"baseline", {here / "baseline.json"}},
          {"gate", {here / "gate.json"}},
          {"history", {here / "history.json"}},
          {"settings", {here / "sweep.json"}},
          {"tolerances", {here / "tolerances.json"}}};
}

TEST(Schemas, EachDescribesWhatTheProgramWritesOrReads) {
  const test::TemporaryFolder folder;
  auto documents = WriteEveryKind(folder.path());
  for (const fs::path& release : ReleasedReports()) {
    for (const fs::path& file : fs::directory_iterator(release)) {
      documents.at(file.stem()).push_back(file);
    }
  }
  for (const fs::path& schema : fs::directory_iterator(test::SourceFolder() / "schemas")) {
    const std::string kind = schema.stem().stem();
    const test::Outcome outcome = ValidateAgainst(kind, documents.at(kind));
    EXPECT_EQ(outcome.exit_code, 0) << kind << ": " << outcome.err.substr(0, 2000);
    documents.erase(kind);
  }
  EXPECT_THAT(documents, testing::IsEmpty());
}

/// A key may leave its description to the definition that it refers to.
bool IsDescribed(const nlohmann::json& schema, const nlohmann::json& key) {
  if (!key.value("description", "").empty()) return true;
  const std::string reference = key.value("$ref", "");
  return reference.starts_with("#") &&
         IsDescribed(schema, schema.at(nlohmann::json::json_pointer(reference.substr(1))));
}

void ExpectDescribedKeys(const nlohmann::json& schema, const nlohmann::json& part,
                         const std::string& place, bool is_output) {
  if (!part.is_structured()) return;
  for (const auto& item : part.items()) {
    const std::string inner = place + '/' + item.key();
    if (place.ends_with("/properties")) {
      EXPECT_TRUE(IsDescribed(schema, item.value())) << inner;
    }
    const bool closes =
        item.key() == "additionalProperties" || item.key() == "unevaluatedProperties";
    EXPECT_FALSE(is_output && closes && item.value() == false) << inner << " refuses added keys";
    ExpectDescribedKeys(schema, item.value(), inner, is_output);
  }
}

TEST(Schemas, DescribeEveryKeyAndLetOutputsGainKeys) {
  for (const fs::path& file : fs::directory_iterator(test::SourceFolder() / "schemas")) {
    const std::string kind = file.stem().stem();
    const nlohmann::json schema = test::ReadJson(file);
    ExpectDescribedKeys(schema, schema, kind, kind != "settings" && kind != "tolerances");
  }
}

TEST(Schemas, RejectAWrongReport) {
  const test::TemporaryFolder folder;
  nlohmann::json report = test::ReadJson(ReleasedReports().at(0) / "run.json");
  report["runs"][0]["metrics"]["ape"]["translation_m"].erase("rmse");
  test::WriteFile(folder / "report.json", report.dump());
  EXPECT_THAT(ValidateAgainst("run", {folder / "report.json"}).err,
              testing::HasSubstr("is not valid"));
}

TEST(ReleasedReports, LoseNoValueWhenRead) {
  for (const fs::path& release : ReleasedReports()) {
    const nlohmann::json released = test::ReadJson(release / "run.json").flatten();
    const nlohmann::json rewritten =
        nlohmann::json::parse(RunReportJson(ReadRunReport(release / "run.json"))).flatten();
    for (const auto& [key, value] : released.items()) {
      // They count as offline, whatever they say.
      EXPECT_EQ(rewritten.at(key), key.ends_with("/causal") ? nlohmann::json(false) : value) << key;
    }
  }
}

TEST(ReleasedReports, ServeAsBaselinesOfTodaysRuns) {
  const test::TemporaryFolder folder;
  const fs::path baseline = test::SourceFolder() / "tests/compatibility/ffc29ce/run.json";
  ASSERT_EQ(test::Rivio({"simulate", "--out", folder / "demo", "--duration", "4"}).exit_code, 0);
  ASSERT_EQ(test::Rivio({"run", folder / "demo", "--out", folder / "out", "--filter", "ri-msckf"})
                .exit_code,
            0);
  const test::Outcome outcome = test::Rivio({"compare", baseline, folder / "out"});
  EXPECT_EQ(outcome.exit_code, 0) << outcome;
  EXPECT_THAT(outcome.out, testing::AllOf(testing::HasSubstr("Position APE"),
                                          testing::Not(testing::HasSubstr("calibration of"))));
}

TEST(ReleasedReports, AreStillRead) {
  for (const fs::path& release : ReleasedReports()) {
    for (const auto& [name, figure] :
         {std::pair{"run.json", "/runs/0/metrics/ape/translation_m/rmse"},
          std::pair{"montecarlo.json", "/filters/0/per_run/0/rms_position_m"}}) {
      const test::TemporaryFolder folder;
      nlohmann::json worse = test::ReadJson(release / name);
      worse.at(nlohmann::json::json_pointer(figure)) = 100.0;
      test::WriteFile(folder / name, worse.dump());
      EXPECT_EQ(test::Rivio({"compare", release / name, release / name}).exit_code, 0) << name;
      EXPECT_THAT(test::Rivio({"compare", release / name, folder / name}).exit_code,
                  testing::AnyOf(1, 3))
          << name;
      EXPECT_EQ(
          test::Rivio({"accept", release / name, "--baseline", folder / "kept.json"}).exit_code, 0)
          << name;
      EXPECT_EQ(test::Rivio({"compare", folder / "kept.json", release / name}).exit_code, 0)
          << name;
      EXPECT_EQ(test::Rivio({"history", release / name}).exit_code, 0) << name;
    }
  }
}

}  // namespace
}  // namespace rivio
