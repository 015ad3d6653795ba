#include <gmock/gmock.h>

#include "rivio/common/error.h"
#include "rivio/pipeline/settings.h"
#include "support/files.h"

namespace rivio {
namespace {

using testing::HasSubstr;

std::vector<Assignment> Typed(const std::vector<std::string>& texts) {
  std::vector<Assignment> assignments;
  assignments.reserve(texts.size());
  for (const std::string& text : texts) assignments.push_back(ParseAssignment(text, "--set"));
  return assignments;
}

std::vector<Assignment> FromSettingsFile(std::string_view json) {
  const test::TemporaryFolder folder;
  test::WriteFile(folder / "settings.json", json);
  return ReadSettingsFile(folder / "settings.json");
}

TEST(Sweep, ValuesApplyOnTopOfTheProfileInWhicheverOrderTheyCome) {
  const Settings settings = ResolveSettings(
      Typed({"frontend.max_features=50", "frontend.max_features=77", "profile=paper"}));
  EXPECT_EQ(settings.frontend.max_features, 77);
  EXPECT_EQ(settings.cameras, CameraChoice::kMono);
  EXPECT_EQ(ValuesOf(settings.estimator), ValuesOf(PaperEstimatorOptions()));
}

TEST(Sweep, EveryValueInAReportCanBeTypedBackIn) {
  const SettingValues paper = ValuesOf(SettingsOfProfile(Profile::kPaper));
  std::vector<std::string> texts;
  for (const auto& [key, value] : paper) texts.push_back(key + "=" + FormatSetting(value));
  EXPECT_EQ(ValuesOf(ResolveSettings(Typed(texts), [](Profile) { return Settings(); })), paper);
}

TEST(Sweep, ListsMakeAGridInAFixedOrder) {
  std::vector<std::string> names;
  for (const SettingsVariant& point : ExpandSweep(FromSettingsFile(
           R"({"schema_version": 1, "frontend": {"max_features": [80, 90]}, "init": "auto",
               "cameras": ["mono", "stereo"]})"))) {
    names.push_back(point.variant.name);
    EXPECT_THAT(names.back(),
                testing::EndsWith(std::to_string(point.settings.frontend.max_features)));
  }
  EXPECT_THAT(names, testing::ElementsAre("cameras=mono,frontend.max_features=80",
                                          "cameras=mono,frontend.max_features=90",
                                          "cameras=stereo,frontend.max_features=80",
                                          "cameras=stereo,frontend.max_features=90"));
}

TEST(Sweep, RefusesBadValuesAndSaysWhatIsAllowed) {
  for (const auto& refusal : std::vector<std::pair<std::string, std::string>>{
           {"frontend.max_features=80.5", "must be a whole number from"},
           {"frontend.max_features=-1", "not '-1'"},
           {"frontend.max_features=", "not ''"},
           {"dataset.time_shift_s=nan", "must be a number from"},
           {"dataset.check_imu=maybe", "true or false"},
           {"cameras=mono,mono", "twice"},
           {"cameras=mono,stereo", "only `rivio run` sweeps"},
           {"cameras", "expected KEY=VALUE"}}) {
    EXPECT_THAT([&] { ResolveSettings(Typed({refusal.first})); },
                testing::ThrowsMessage<InputError>(HasSubstr(refusal.second)));
  }
}

TEST(Sweep, RefusesBadFilesByName) {
  for (const char* json : {"[]", R"({"schema_version": 2})", R"({"cameras": []})",
                           R"({"cameras": null})", R"({"frontend": {"metod": "orb"}})",
                           R"({"frontend.method": "orb", "frontend": {"method": "klt"}})"}) {
    EXPECT_THAT([&] { ExpandSweep(FromSettingsFile(json)); },
                testing::ThrowsMessage<InputError>(HasSubstr("settings.json")))
        << json;
  }
}

TEST(SettingsReference, TheSchemaAndTheManualAreCurrent) {
  const std::filesystem::path root = test::SourceFolder();
  EXPECT_TRUE(test::ReadFile(root / "schemas/settings.schema.json") == SettingsSchema() &&
              test::ReadFile(root / "docs/settings.md").ends_with(SettingsTable()))
      << "Run tools/update-settings-reference";
}

}  // namespace
}  // namespace rivio
