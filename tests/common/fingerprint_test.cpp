#include "common/fingerprint.h"

#include <gtest/gtest.h>

namespace rivio {
namespace {

TEST(Fingerprint, IsTheXxh128OfItsBytes) {
  EXPECT_EQ(Fingerprint().Hex(), "99aa06d3014798d86001c324468d497f");
  const auto bytes = std::as_bytes(std::span("some bytes"));
  EXPECT_EQ(Fingerprint().AddBytes(bytes.first(3)).AddBytes(bytes.subspan(3)).Hex(),
            Fingerprint().AddBytes(bytes).Hex());
}

TEST(Fingerprint, TellsValuesApartButNotTheSignOfZero) {
  EXPECT_NE(Fingerprint().AddText("ab").AddText("c").Hex(),
            Fingerprint().AddText("a").AddText("bc").Hex());
  EXPECT_NE(Fingerprint().AddNumber(1).Hex(), Fingerprint().AddNumber(1 + 1e-15).Hex());
  EXPECT_EQ(Fingerprint().AddNumber(0.0).Hex(), Fingerprint().AddNumber(-0.0).Hex());
}

}  // namespace
}  // namespace rivio
