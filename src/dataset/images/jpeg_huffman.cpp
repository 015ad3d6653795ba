// The entropy coding of ITU-T T.81, annexes C and F.

#include "dataset/images/jpeg_huffman.h"

#include <algorithm>

namespace rivio::dataset {
namespace {

constexpr uint8_t kEndOfBlockStep = 64 * kJpegStep;

}  // namespace

HuffmanTable::HuffmanTable(const HuffmanCode& code, Kind kind, int index_bits)
    : code_(code), kind_(kind), lookups_(size_t{1} << index_bits) {
  const auto window_of = [&](size_t index) { return uint64_t{index} << (64 - index_bits); };
  size_t index = 0;
  auto symbol = code.symbols.begin();
  // The bit after a code gives the value's sign, so it must be in the index too.
  for (int code_bits = 1; code_bits < index_bits; ++code_bits) {
    const size_t half = size_t{1} << (index_bits - code_bits - 1);
    for (int i = 0; i < code.counts[code_bits - 1]; ++i, ++symbol) {
      for (const size_t end = index + 2 * half; index < end; index += half) {
        std::fill_n(&lookups_[index], half, OfSymbol(*symbol, code_bits, window_of(index)));
      }
    }
  }
  if (kind == Kind::kDc) return;
  for (index = 0; index < lookups_.size(); ++index) {
    JpegLookup& both = lookups_[index];
    if (both.first_step >= kEndOfBlockStep || both.bits >= index_bits) continue;
    const uint64_t rest = window_of(index) << both.first_bits();
    const JpegLookup second = lookups_[rest >> (64 - index_bits)];
    if (both.first_bits() + second.first_bits() > index_bits) continue;
    both.bits += second.first_bits();
    both.second_step += second.first_step;
    both.second_value = second.FirstValue(rest);
  }
  lengths_.resize(lookups_.size());
  std::ranges::transform(lookups_, lengths_.begin(), &JpegLookup::bits);
}

JpegLookup HuffmanTable::OfSymbol(uint8_t symbol, int code_bits, uint64_t window) const {
  const int zeros = symbol >> 4;
  const int value_bits = symbol & 15;
  const int bits = code_bits + value_bits;
  const bool ends_block = kind_ == Kind::kAc && value_bits == 0 && zeros < 15;
  const auto step = static_cast<uint8_t>(ends_block ? kEndOfBlockStep : kJpegStep * (zeros + 1));
  // Values that begin with a zero bit count up from the most negative one of their size.
  const bool is_negative = (window << code_bits) >> 63 == 0;
  const int offset = (is_negative ? 1 - (1 << value_bits) : 0) -
                     static_cast<int>(window >> (64 - code_bits) << value_bits);
  return {static_cast<uint8_t>(bits),
          static_cast<uint8_t>(64 - bits),
          step,
          step,
          static_cast<int16_t>(offset),
          0};
}

JpegLookup HuffmanTable::Search(uint64_t window) const {
  size_t first_code = 0;
  size_t first_symbol = 0;
  for (int code_bits = 1; code_bits <= 16; ++code_bits) {
    const size_t count = code_.counts[code_bits - 1];
    const size_t rank = (window >> (64 - code_bits)) - first_code;
    if (rank < count) return OfSymbol(code_.symbols[first_symbol + rank], code_bits, window);
    first_code = 2 * (first_code + count);
    first_symbol += count;
  }
  return {};
}

uint8_t TakeJpegSegment(std::span<const uint8_t>& scan, std::vector<uint8_t>& segment) {
  segment.clear();
  uint8_t marker = 0;
  while (marker == 0 && !scan.empty()) {
    const auto* escape = static_cast<const uint8_t*>(std::memchr(scan.data(), 0xFF, scan.size()));
    const size_t plain = escape != nullptr ? escape - scan.data() : scan.size();
    segment.insert(segment.end(), scan.data(), scan.data() + plain);
    if (plain + 1 < scan.size()) {
      marker = scan[plain + 1];
      if (marker == 0) segment.push_back(0xFF);
    }
    scan = scan.subspan(std::min(plain + 2, scan.size()));
  }
  segment.resize(segment.size() + kJpegOverrunBytes);
  return marker;
}

}  // namespace rivio::dataset
