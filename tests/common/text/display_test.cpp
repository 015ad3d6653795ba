#include "common/text/display.h"

#include <gtest/gtest.h>

namespace rivio {
namespace {

constexpr std::string_view kAwkwardName = "<b>=1+1 & 50%_x";

TEST(Text, AnAwkwardNameStaysText) {
  EXPECT_EQ(EscapeMarkup(kAwkwardName), "&lt;b&gt;=1+1 &amp; 50%_x");
  EXPECT_EQ(EscapeMarkdown(kAwkwardName), "&lt;b&gt;=1+1 &amp; 50%\\_x");
  EXPECT_EQ(EscapeLatex(kAwkwardName), "\\textless{}b\\textgreater{}=1+1 \\& 50\\%\\_x");
  EXPECT_EQ(EscapeCsv(kAwkwardName), kAwkwardName);
}

TEST(Text, LatexKeepsHyphensQuotesAndLettersThatItCannotSet) {
  EXPECT_EQ(EscapeLatex("a--b---c"), "a-{}-b-{}-{}-c");
  EXPECT_EQ(EscapeLatex("`a'"), "\\textasciigrave{}a\\textquotesingle{}");
  EXPECT_EQ(EscapeLatex("caf\u00e9 \u4e2d"), "caf\u00e9 {[}U+4E2D{]}");
}

TEST(Text, MarkdownKeepsItsTableAndOrdinaryNames) {
  EXPECT_EQ(EscapeMarkdown("a|b\n*c* [d](e)"), "a\\|b \\*c\\* \\[d\\](e)");
  EXPECT_EQ(EscapeMarkdown("MH_05_flight"), "MH_05_flight");
}

TEST(Text, CsvQuotesAndDisarmsFormulas) {
  EXPECT_EQ(EscapeCsv("a,\"b\""), "\"a,\"\"b\"\"\"");
  EXPECT_EQ(EscapeCsv("=1+1"), "'=1+1");
  EXPECT_EQ(EscapeCsv("\t@x"), "' @x");
  EXPECT_EQ(EscapeCsv("ri-msckf"), "ri-msckf");
}

TEST(Text, StrayBytesAndControlsAreReplaced) {
  EXPECT_EQ(PlainText("caf\u00e9 \U0001F600"), "caf\u00e9 \U0001F600");
  EXPECT_EQ(PlainText("caf\xE9"), "caf\uFFFD");
  EXPECT_EQ(PlainText("\xC0\xBC"), "\uFFFD\uFFFD");            // An overlong '<'.
  EXPECT_EQ(PlainText("\xED\xA0\x80"), "\uFFFD\uFFFD\uFFFD");  // A surrogate.
  EXPECT_EQ(PlainText("a\x1B[2Jb"), "a [2Jb");
  EXPECT_EQ(TextWidth("caf\u00e9"), 4U);
}

TEST(Text, FiguresHaveThreeDigits) {
  EXPECT_EQ(FormatFigure(0.012345), "0.0123");
  EXPECT_EQ(FormatFigure(0.9996), "1.00");
  EXPECT_EQ(FormatFigure(1234.4), "1234");
  EXPECT_EQ(FormatFigure(2.5e-9), "2.50e-09");
  EXPECT_EQ(FormatFigure(NAN), "-");
  EXPECT_EQ(FormatChange(-0.034), "-3.4%");
  EXPECT_EQ(FormatChange(0.5), "+50%");
  EXPECT_EQ(FormatChange(-0.995), "-99.5%");
  EXPECT_EQ(FormatChange(13), "+1300%");
}

}  // namespace
}  // namespace rivio
