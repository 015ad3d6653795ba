#include "report/tables/table.h"

#include <gmock/gmock.h>

#include <sstream>

#include "common/text/display.h"

namespace rivio {
namespace {

using testing::HasSubstr;

size_t WidestLineOf(const std::string& text) {
  size_t widest = 0;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) widest = std::max(widest, TextWidth(line));
  return widest;
}

TEST(TableText, SharesWideFiguresAmongPartsThatRepeatTheirText) {
  ReportTable table{"Wide", {{"Name"}}, {{{"hall"}}}};
  for (int i = 0; i < 30; ++i) {
    table.header.emplace_back("column" + std::to_string(i));
    table.rows[0].emplace_back(std::to_string(1000 + i));
  }
  const std::string text = TableText(table);
  EXPECT_LE(WidestLineOf(text), kTerminalColumns);
  for (int i = 0; i < 30; ++i)
    EXPECT_THAT(text, testing::ContainsRegex("\n  hall [0-9 ]*" + std::to_string(1000 + i)));
}

TEST(TableText, BreaksProseAndLongNamesWithinTheirColumns) {
  std::string name;
  std::string prose;
  for (int i = 0; i < 150; ++i) name += "\u00e9";
  for (int i = 0; i < 60; ++i) prose += "word ";
  const std::string text = TableText({"", {{"Name"}, {"Why"}}, {{name, prose}}, 2});
  EXPECT_LE(WidestLineOf(text), kTerminalColumns);
  EXPECT_EQ(std::ranges::count(text, 'w'), 60);
  EXPECT_EQ(std::ranges::count(text, '\xA9'), 150);
  EXPECT_THAT(text, testing::Not(testing::ContainsRegex("(w|wo|wor)\n")));
}

TEST(WrapForTerminal, BreaksAtSpacesAndLeavesALongPathWhole) {
  const std::string fits(kTerminalColumns - 2, 'a');
  EXPECT_EQ(WrapForTerminal(fits + " b\n\n"), fits + " b\n\n");
  EXPECT_EQ(WrapForTerminal(fits + " b c\nd"), fits + " b\n    c\nd");
  const std::string path(150, 'p');
  EXPECT_EQ(WrapForTerminal("  in " + path + " too\n"), "  in\n      " + path + "\n      too\n");
}

TEST(TableHtml, LabelsEachCellOfTheBodyWithItsHeading) {
  const std::string html = TableHtml({"", {{"Name"}, {"<a>", "(\"m\")"}}, {{{"hall"}, {"1"}}}});
  EXPECT_THAT(html, HasSubstr(R"(<td class="text" data-label="Name">hall</td>)"));
  EXPECT_THAT(html, HasSubstr("<td data-label=\"&lt;a&gt; (&quot;m&quot;)\">1</td>"));
  EXPECT_THAT(html, HasSubstr(R"(<th class="text">Name</th>)"));
}

TEST(TableHtml, KeepsANameWithAHyphenWhole) {
  EXPECT_THAT(TableHtml({"", {{"Filter"}}, {{{"ri-msckf (offline)"}}}}),
              HasSubstr("><span>ri-msckf</span> (offline)</td>"));
}

}  // namespace
}  // namespace rivio
