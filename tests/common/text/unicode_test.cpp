#include "common/text/unicode.h"

#include <gtest/gtest.h>

namespace rivio {
namespace {

TEST(Utf16Decoder, JoinsAPairThatTwoPiecesShare) {
  const std::string_view bytes("\xFE\xFF\0\xE9\xD8\x3D\xDE\x42\0a", 10);
  for (size_t first = 0; first <= bytes.size(); first += 2) {
    Utf16Decoder decoder = Utf16Decoder::For(bytes).value();
    std::string text;
    EXPECT_TRUE(decoder.Append(bytes.substr(0, first), text));
    EXPECT_TRUE(decoder.Append(bytes.substr(first), text));
    EXPECT_EQ(text, "\uFEFF\u00E9\U0001F642a");
  }
  EXPECT_FALSE(Utf16Decoder::For(bytes.substr(2)).has_value());
}

}  // namespace
}  // namespace rivio
