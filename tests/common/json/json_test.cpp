#include "common/json/json.h"

#include <gmock/gmock.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "rivio/common/error.h"
#include "support/files.h"

namespace rivio {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

void ExpectJsonRefused(const std::string& text, const std::string& place,
                       const std::string& cause) {
  EXPECT_THAT([&] { ParseJson(text, "a.json"); },
              ThrowsMessage<InputError>(AllOf(HasSubstr(place), HasSubstr(cause))));
}

std::string NestedLists(size_t depth) {
  return std::string(depth, '[') + std::string(depth, ']');
}

TEST(Json, NamesTheLineOfASyntaxError) {
  ExpectJsonRefused("{\n\"a\": 1,\n\"b\": oops\n}", "a.json:3:", "not valid JSON");
  ExpectJsonRefused("{\n\"a\": [1, 2", "a.json:2:", "cut short");
  ExpectJsonRefused("", "a.json:1:", "cut short");
  ExpectJsonRefused("\"open\\", "a.json:1:", "not valid JSON");
  ExpectJsonRefused("[1e999]", "a.json", "overflow");
  ExpectJsonRefused("[NaN]", "a.json:1:", "not valid JSON");
}

TEST(Json, LimitsNestingButNotBracketsInStringsOrComments) {
  EXPECT_TRUE(ParseJson(NestedLists(kMaxJsonDepth), "a.json").is_array());
  ExpectJsonRefused(NestedLists(kMaxJsonDepth + 1), "a.json:1:", "limit of 64 levels");
  const std::string brackets(100, '[');
  EXPECT_EQ(ParseJson("// " + brackets + "\n/* \" */ \"\\\"" + brackets + "\"", "a.json"),
            '"' + brackets);
}

TEST(Json, RefusesAKeyGivenTwiceInOneObjectOnly) {
  ExpectJsonRefused("{\"a\": {\"b\": 1},\n\"a\": 2}", "a.json:2:", "\"a\" is given twice");
  EXPECT_EQ(ParseJson(R"({"a": {"a": "a"}, "b": [{"a": 1}, {"a": 2}]})", "a.json").size(), 2U);
}

TEST(Json, LimitsTheKeysOfAnObject) {
  std::string text = "{";
  for (size_t i = 0; i <= kMaxJsonObjectKeys; ++i) text += "\"" + std::to_string(i) + "\":0,";
  ExpectJsonRefused(text, "a.json:1:", "4096 keys");
}

TEST(Json, RefusesHugeForeignJsonWithoutReadingIt) {
  const test::TemporaryFolder folder;
  test::WriteFile(folder / "a.json", "");
  std::filesystem::resize_file(folder / "a.json", uintmax_t{1} << 36U);
  EXPECT_THAT([&] { ReadJsonFile(folder / "a.json"); },
              ThrowsMessage<InputError>(HasSubstr("limit of 4 MB")));
  EXPECT_THAT([&] { ReadJsonFile(folder / "b.json"); },
              ThrowsMessage<InputError>(HasSubstr("b.json: cannot be read")));
}

TEST(Json, ReadsAReportOfAnySize) {
  const test::TemporaryFolder folder;
  const Json report = {{"kind", "run"}, {"label", std::string(2 * kMaxForeignJsonBytes, 'x')}};
  test::WriteFile(folder / "a.json", FormatJson(report));
  EXPECT_TRUE(ReadJsonFile(folder / "a.json") == report);
}

TEST(Json, ReadsWhatWindowsWrites) {
  using std::string_view_literals::operator""sv;
  EXPECT_EQ(ParseJson("\xEF\xBB\xBF\"\u00e9\"\r\n", "a.json"), "\u00e9");
  EXPECT_EQ(ParseJson("\xFF\xFE\"\0\xE9\0\"\0"sv, "a.json"), "\u00e9");
  EXPECT_EQ(ParseJson("\xFE\xFF\0\"\0\xE9\0\""sv, "a.json"), "\u00e9");
}

TEST(Json, WritesOnlyWhatCanBeReadBack) {
  const Json written = {{"exact", 0.1 + 0.2}, {"odd", {NAN, INFINITY}}, {"bad \xFF", "\xC3"}};
  const Json expected = {
      {"exact", 0.1 + 0.2}, {"odd", {nullptr, nullptr}}, {"bad \uFFFD", "\uFFFD"}};
  EXPECT_EQ(ParseJson(FormatJson(written), "a.json"), expected);
}

}  // namespace
}  // namespace rivio
