// Deflate (RFC 1951) for photographs. Their noise makes literals and short matches alternate at
// random, so a usual decoder spends half of its time on branches that it has guessed wrong. Here
// one table lookup gives a whole step, of up to two literals and a match, and every step runs the
// same instructions. There are no vectors, but Highway's targets bring the quick shifts of BMI2.

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <vector>

#include "common/vector_unit.h"
#include "dataset/images/png_inflate.h"

#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dataset/images/png_inflate_simd.cpp"
#include <hwy/foreach_target.h>
// Must come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rivio::dataset::HWY_NAMESPACE {

constexpr int kLongestCodeBits = 15;
constexpr int kEndOfBlock = 256;
constexpr int kMostSymbols = 286;
constexpr int kMostDistanceSymbols = 30;
/// A step is looked up by so many bits, and copies so many bytes whatever it needs.
constexpr int kStepBits = 12;
constexpr int kCopyBytes = 16;

/// A length or a distance is a symbol's base plus its extra bits.
struct Range {
  int base;
  int extra_bits;
};

HWY_INLINE Range LengthOf(int symbol) {
  const int place = symbol - kEndOfBlock - 1;
  if (place == 28) return {258, 0};
  const int extra_bits = std::max(place / 4 - 1, 0);
  return {3 + ((place - 4 * extra_bits) << extra_bits), extra_bits};
}

HWY_INLINE Range DistanceOf(int symbol) {
  const int extra_bits = std::max(symbol / 2 - 1, 0);
  return {1 + ((symbol - 2 * extra_bits) << extra_bits), extra_bits};
}

struct BitReader {
  /// Leaves at least 56 bits. It reads eight bytes from `next` on.
  HWY_INLINE void Refill() {
    uint64_t word = 0;
    std::memcpy(&word, next, sizeof word);
    bits |= word << count;
    next += (63 - count) / 8;
    count |= 56;
  }
  HWY_INLINE uint32_t Peek(uint64_t width) const { return bits & ((uint64_t{1} << width) - 1); }
  HWY_INLINE uint32_t Take(uint64_t width) {
    const uint32_t taken = Peek(width);
    bits >>= width;
    count -= width;
    return taken;
  }
  HWY_INLINE int Take(const Range& range) {
    return range.base + static_cast<int>(Take(range.extra_bits));
  }

  const uint8_t* next;
  uint64_t bits = 0;
  uint64_t count = 0;
};

/// A canonical Huffman code.
class Code {
 public:
  struct Word {
    uint16_t symbol;
    uint16_t bits;  ///< In the order of the stream.
  };

  /// False unless the words use up all patterns of bits.
  bool Build(std::span<const uint8_t> lengths) {
    firsts_.fill(0);
    for (const uint8_t length : lengths) ++firsts_[length + 1];
    for (size_t i = 1; i < firsts_.size(); ++i) firsts_[i] += firsts_[i - 1];
    auto places = firsts_;
    for (size_t i = 0; i < lengths.size(); ++i)
      words_[places[lengths[i]]++].symbol = static_cast<uint16_t>(i);
    uint32_t reversed = 0;
    int unused = 1;
    quick_[0] = {};
    for (int length = 1; length <= kLongestCodeBits; ++length) {
      unused = 2 * unused - (firsts_[length + 1] - firsts_[length]);
      if (unused < 0) return false;
      const uint32_t half = 1U << (length - 1);
      if (length <= kQuickBits) std::copy_n(quick_.begin(), half, quick_.begin() + half);
      for (int i = firsts_[length]; i < firsts_[length + 1]; ++i) {
        words_[i].bits = static_cast<uint16_t>(reversed);
        if (length <= kQuickBits)
          quick_[reversed] = {words_[i].symbol, static_cast<uint16_t>(length)};
        // Adds one, with the carry running from the highest bit down.
        const uint32_t carry = std::bit_floor(reversed ^ (2 * half - 1));
        reversed = (reversed & (carry - 1)) | carry;
      }
    }
    return unused == 0;
  }

  /// Those of one length, in the order of their symbols.
  std::span<const Word> WordsOf(int length) const {
    return {words_.data() + firsts_[length], words_.data() + firsts_[length + 1]};
  }

  HWY_INLINE int Read(BitReader& reader) const {
    Found found = quick_[reader.Peek(kQuickBits)];
    if (found.length == 0) found = FindLong(reader.bits);
    reader.Take(found.length);
    return found.symbol;
  }

 private:
  static constexpr int kQuickBits = 10;

  struct Found {
    uint16_t symbol;
    uint16_t length;
  };

  Found FindLong(uint64_t bits) const {
    int rank = 0;  // Among the patterns of this length that no shorter word begins.
    for (uint16_t length = 1;; ++length, bits >>= 1U) {
      rank = 2 * rank + static_cast<int>(bits & 1U);
      const std::span<const Word> words = WordsOf(length);
      if (rank < std::ssize(words)) return {words[rank].symbol, length};
      rank -= static_cast<int>(words.size());
    }
  }

  std::array<int, kLongestCodeBits + 2> firsts_;  ///< Of each length, in `words_`.
  std::array<Word, kMostSymbols> words_;
  std::array<Found, 1 << kQuickBits> quick_;
};

/// Literals, and then a match whose length may be zero.
struct Step {
  std::array<uint8_t, 2> literals;
  uint8_t literal_count;
  uint8_t length;
  uint16_t distance_base;
  uint16_t code_bits;  ///< The distance's extra bits follow these.
};

class BlockDecoder {
 public:
  /// Reads the codes at the head of a block.
  bool Begin(BitReader& reader, const uint8_t* last_input) {
    static constexpr std::array<uint8_t, 19> kOrder = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                       11, 4,  12, 3, 13, 2, 14, 1, 15};
    const int symbols = reader.Take({kEndOfBlock + 1, 5});
    const int distances = reader.Take({1, 5});
    const int given = reader.Take({4, 4});
    std::array<uint8_t, kMostSymbols + kMostDistanceSymbols> lengths{};
    for (int i = 0; i < given; ++i) {
      reader.Refill();
      lengths[kOrder[i]] = static_cast<uint8_t>(reader.Take(3));
    }
    if (symbols > kMostSymbols || distances > kMostDistanceSymbols ||
        !symbols_.Build(std::span(lengths).first(kOrder.size())))
      return false;
    for (int filled = 0; filled < symbols + distances;) {
      if (reader.next > last_input) return false;
      reader.Refill();
      const int symbol = symbols_.Read(reader);
      static constexpr std::array<Range, 4> kRepeats = {{{1, 0}, {3, 2}, {3, 3}, {11, 7}}};
      const int repeats = reader.Take(kRepeats[std::max(symbol - 15, 0)]);
      if (filled + repeats > symbols + distances || (symbol == 16 && filled == 0)) return false;
      const int length = symbol < 16 ? symbol : symbol == 16 ? lengths[filled - 1] : 0;
      std::fill_n(lengths.begin() + filled, repeats, length);
      filled += repeats;
    }
    if (!symbols_.Build(std::span(lengths).first(symbols)) ||
        !distances_.Build(std::span(lengths).subspan(symbols, distances)))
      return false;
    TabulateSteps();
    return true;
  }

  /// Returns where the block's bytes end, or null if it is damaged.
  uint8_t* Decode(BitReader& shared_reader, const uint8_t* last_input, std::span<uint8_t> all,
                  uint8_t* out) const {
    BitReader reader = shared_reader;  // Stores of bytes could alias the original.
    const uint8_t* const end = all.data() + all.size();
    while (reader.next <= last_input && out <= end) {
      reader.Refill();
      if (TakeStep(reader, all.data(), out) && TakeStep(reader, all.data(), out)) continue;
      reader.Refill();
      const int symbol = symbols_.Read(reader);
      if (symbol < kEndOfBlock) {
        *out++ = static_cast<uint8_t>(symbol);
        continue;
      }
      if (symbol == kEndOfBlock) {
        shared_reader = reader;
        return out;
      }
      const int length = reader.Take(LengthOf(symbol));
      const int distance = reader.Take(DistanceOf(distances_.Read(reader)));
      if (distance > out - all.data() || length > end - out) break;
      CopyMatch(distance, length, out);
      out += length;
    }
    return nullptr;
  }

 private:
  /// False, with nothing done, if the table has no step for what comes.
  HWY_INLINE bool TakeStep(BitReader& reader, const uint8_t* begin, uint8_t*& out) const {
    const uint32_t index = reader.Peek(kStepBits);
    const uint64_t width = widths_[index];
    const Step& step = steps_[index];
    const size_t distance = step.distance_base + (reader.Peek(width) >> step.code_bits);
    if (width == 0 || distance > static_cast<size_t>(out - begin)) [[unlikely]]
      return false;
    reader.Take(width);
    const size_t length = step.length;
    const size_t literal_count = step.literal_count;
    std::memcpy(out, step.literals.data(), step.literals.size());
    out += literal_count;
    // Reading what was just written is slow, so a step without a match copies other bytes.
    const uint8_t* from = length > 0 ? out - distance : widths_.data();
    std::memmove(out, from, kCopyBytes);
    out += length;
    return true;
  }

  static HWY_INLINE void CopyMatch(int distance, int length, uint8_t* out) {
    if (distance == 1) {
      std::memset(out, out[-1], length);
    } else if (distance < kCopyBytes) {
      for (int i = 0; i < length; ++i) out[i] = out[i - distance];
    } else {
      for (int i = 0; i < length; i += kCopyBytes)
        std::memcpy(out + i, out + i - distance, kCopyBytes);
    }
  }

  /// The table doubles with each bit. Longer steps then replace those that they begin with.
  void TabulateSteps() {
    std::array<std::span<const Code::Word>, kStepBits + 1> literals;
    // Whole steps, with their bits and widths, in the order of their code bits.
    struct Match {
      uint32_t bits;
      int width;
      Step step;
    };
    thread_local std::vector<Match> matches;
    matches.clear();
    std::array<size_t, kStepBits + 2> first_match{};
    widths_[0] = 0;
    steps_[0] = {};
    for (int total = 1; total <= kStepBits; ++total) {
      const size_t half = size_t{1} << (total - 1);
      std::copy_n(widths_.begin(), half, widths_.begin() + half);
      std::copy_n(steps_.begin(), half, steps_.begin() + half);
      const auto put = [&](uint32_t bits, int width, const Step& step) HWY_ATTR {
        widths_[bits] = static_cast<uint8_t>(width);
        steps_[bits] = step;
      };
      const auto code_bits = static_cast<uint16_t>(total);
      const std::span<const Code::Word> words = symbols_.WordsOf(total);
      literals[total] = {words.begin(),
                         std::ranges::lower_bound(words, kEndOfBlock, {}, &Code::Word::symbol)};
      for (const auto [symbol, bits] : literals[total])
        put(bits, total, {{static_cast<uint8_t>(symbol)}, 1, 0, 0, code_bits});
      for (int first = 1; first < total; ++first) {
        for (const auto [symbol, bits] : symbols_.WordsOf(first).subspan(literals[first].size())) {
          const Range length = LengthOf(std::max<int>(symbol, kEndOfBlock + 1));
          if (symbol == kEndOfBlock || length.extra_bits > 0 || length.base > kCopyBytes) continue;
          for (const Code::Word& word : distances_.WordsOf(total - first)) {
            const Range distance = DistanceOf(word.symbol);
            if (distance.base < length.base) continue;
            const Match& match = matches.emplace_back(Match{bits | uint32_t{word.bits} << first,
                                                            total + distance.extra_bits,
                                                            {{},
                                                             0,
                                                             static_cast<uint8_t>(length.base),
                                                             static_cast<uint16_t>(distance.base),
                                                             code_bits}});
            put(match.bits, match.width, match.step);
          }
        }
        for (const auto [symbol, bits] : literals[first]) {
          const auto literal = static_cast<uint8_t>(symbol);
          for (const Code::Word& word : literals[total - first]) {
            put(bits | uint32_t{word.bits} << first, total,
                {{literal, static_cast<uint8_t>(word.symbol)}, 2, 0, 0, code_bits});
          }
          for (size_t i = first_match[total - first]; i < first_match[total - first + 1]; ++i) {
            const Match& match = matches[i];
            put(bits | match.bits << first, first + match.width,
                {{literal}, 1, match.step.length, match.step.distance_base, code_bits});
          }
        }
      }
      first_match[total + 1] = matches.size();
    }
  }

  Code symbols_;
  Code distances_;
  /// All bits of each step, or zero. The next step waits for these alone, so they are kept small.
  std::array<uint8_t, 1 << kStepBits> widths_;
  std::array<Step, 1 << kStepBits> steps_;
};

bool InflateNoisyKernel(std::span<const uint8_t> packed, std::span<uint8_t> out) {
  constexpr uint32_t kDynamicBlock = 2;
  // The reader runs ahead of what it has given.
  const uint8_t* const last_input = packed.data() + packed.size() + sizeof(uint64_t);
  BlockDecoder decoder;
  BitReader reader = {packed.data()};
  uint8_t* filled = out.data();
  for (bool is_last = false; !is_last;) {
    reader.Refill();
    is_last = reader.Take(1) == 1;
    if (reader.Take(2) != kDynamicBlock || !decoder.Begin(reader, last_input)) return false;
    filled = decoder.Decode(reader, last_input, out, filled);
    if (filled == nullptr) return false;
  }
  return filled == out.data() + out.size() &&
         reader.next - reader.count / 8 == packed.data() + packed.size();
}

}  // namespace rivio::dataset::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rivio::dataset {

bool InflateNoisy(std::span<const uint8_t> packed, std::span<uint8_t> out) {
  return RIVIO_BEST_KERNEL(InflateNoisyKernel)(packed, out);
}

}  // namespace rivio::dataset
#endif
