#include "dataset/images/png_inflate.h"

#include <gtest/gtest.h>
#include <libdeflate.h>

#include <random>
#include <vector>

#include "dataset/io/inflate.h"
#include "support/instruction_sets.h"

namespace rivio::dataset {
namespace {

/// Noise of some spread, with runs and with repeats of every length from near and far.
std::vector<uint8_t> NoiseWithRepeats(std::mt19937& random, size_t size) {
  std::normal_distribution<double> noise(0, 1 + static_cast<double>(random() % 12));
  const size_t longest = random() % 2 == 0 ? 12 : 600;
  std::vector<uint8_t> bytes = {0};
  while (bytes.size() < size) {
    const size_t distance =
        1 + random() % std::min<size_t>(bytes.size(), size_t{2} << random() % 15);
    for (size_t left = random() % 8 == 0 ? random() % longest : 0; left > 0; --left)
      bytes.push_back(bytes[bytes.size() - distance]);
    bytes.push_back(static_cast<uint8_t>(std::lround(noise(random))));
  }
  return bytes;
}

std::vector<uint8_t> Deflated(const std::vector<uint8_t>& bytes, int level) {
  std::vector<uint8_t> packed(2 * bytes.size());
  libdeflate_compressor* compressor = libdeflate_alloc_compressor(level);
  packed.resize(libdeflate_deflate_compress(compressor, bytes.data(), bytes.size(), packed.data(),
                                            packed.size()));
  libdeflate_free_compressor(compressor);
  return packed;
}

/// Nothing if it is refused.
std::optional<std::vector<uint8_t>> NoisilyInflated(std::vector<uint8_t> packed, size_t size) {
  std::vector<uint8_t> out(size + kInflateSlackBytes);
  const size_t packed_size = packed.size();
  packed.resize(packed_size + kInflateSlackBytes);
  if (!InflateNoisy(std::span(packed).first(packed_size), std::span(out).first(size)))
    return std::nullopt;
  out.resize(size);
  return out;
}

TEST(InflateNoisy, GivesBackWhatWasDeflatedOnEveryInstructionSet) {
  test::ForEachInstructionSet([] {
    std::mt19937 random(1);
    for (int trial = 0; trial < 24; ++trial) {
      const std::vector<uint8_t> bytes = NoiseWithRepeats(random, 20'000 + random() % 100'000);
      EXPECT_TRUE(NoisilyInflated(Deflated(bytes, 1 + trial % 9), bytes.size()) == bytes) << trial;
    }
  });
}

TEST(InflateNoisy, RefusesAnotherSizeAndOtherKindsOfBlock) {
  std::mt19937 random(2);
  const std::vector<uint8_t> bytes = NoiseWithRepeats(random, 5000);
  std::vector<uint8_t> packed = Deflated(bytes, 6);
  EXPECT_FALSE(NoisilyInflated(packed, bytes.size() - 1));
  EXPECT_FALSE(NoisilyInflated(packed, bytes.size() + 1));
  EXPECT_FALSE(NoisilyInflated(Deflated(bytes, 0), bytes.size()));
  packed.pop_back();
  EXPECT_FALSE(NoisilyInflated(packed, bytes.size()));
}

TEST(InflateNoisy, TakesADamagedStreamOnlyAsLibdeflateDoes) {
  std::mt19937 random(3);
  const std::vector<uint8_t> bytes = NoiseWithRepeats(random, 3000);
  const std::vector<uint8_t> sound = Deflated(bytes, 6);
  int taken = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::vector<uint8_t> packed = sound;
    packed[random() % (trial % 2 == 0 ? 60 : packed.size())] ^= 1U << random() % 8;
    const auto own = NoisilyInflated(packed, bytes.size());
    if (!own) continue;
    ++taken;
    std::vector<uint8_t> expected(bytes.size());
    ASSERT_TRUE(InflateRaw(packed, expected) && own == expected) << trial;
  }
  EXPECT_GT(taken, 50);
  EXPECT_LT(taken, 1500);
}

}  // namespace
}  // namespace rivio::dataset
