#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "dataset/images/jpeg_baseline.h"

namespace rivio::dataset {

/// Places in a block count in these steps, which lets a decoder address them without a
/// multiplication.
inline constexpr int kJpegStep = 2;

/// What the next few bits of a scan hold: one coefficient, or two if both fit. Decoding is a chain
/// of lookups, each waiting for the last, so two at a time are nearly twice as fast.
struct JpegLookup {
  uint8_t bits = 0;         ///< Of both; zero if the table's index is too short to tell.
  uint8_t first_shift = 0;  ///< Brings the first's code and value down from a 64-bit window.
  /// How far each lies past the last coefficient. The end of the block lies past all.
  uint8_t first_step = UINT8_MAX;
  uint8_t second_step = UINT8_MAX;  ///< The same as the first, if there is just one.
  /// Turns the first's bits, which may reach beyond the index, into its value.
  int16_t first_offset = 0;
  int16_t second_value = 0;

  int first_bits() const { return 64 - first_shift; }
  int16_t FirstValue(uint64_t window) const {
    return static_cast<int16_t>((window >> first_shift) + first_offset);
  }
};

class HuffmanTable {
 public:
  enum class Kind { kDc, kAc };

  /// `code` must outlive it.
  HuffmanTable(const HuffmanCode& code, Kind kind, int index_bits);

  /// By the next `index_bits` of the scan.
  const JpegLookup* lookups() const { return lookups_.data(); }
  /// The `bits` of each again, for an AC table, where they are quicker to reach.
  const uint8_t* lengths() const { return lengths_.data(); }

  /// One coefficient, however long its code. Its `bits` are zero if no code matches.
  [[gnu::cold]] JpegLookup Search(uint64_t window) const;

 private:
  JpegLookup OfSymbol(uint8_t symbol, int code_bits, uint64_t window) const;

  const HuffmanCode& code_;
  Kind kind_;
  std::vector<JpegLookup> lookups_;
  std::vector<uint8_t> lengths_;
};

/// A decoder looks for a segment's end after each unit: up to 12 blocks of 64 values of 27 bits.
inline constexpr size_t kJpegOverrunBytes = 12 * 64 * 27 / 8 + 32;

/// Moves the data before the next marker from `scan` to `segment`, without the zeros that follow
/// each 0xFF and with the overrun added. Returns the marker's code, or zero at the end of the file.
uint8_t TakeJpegSegment(std::span<const uint8_t>& scan, std::vector<uint8_t>& segment);

/// The next bits of a segment, first bit highest.
class JpegBits {
 public:
  explicit JpegBits(const uint8_t* segment) : next_(segment) { Refill(); }

  /// Has at least 56 bits after Refill, which is enough for two coefficients of any length.
  uint64_t window() const { return window_; }

  void Refill() {
    uint64_t bytes = 0;
    std::memcpy(&bytes, next_, sizeof bytes);
    window_ |= __builtin_bswap64(bytes) >> held_;
    next_ += (63 - held_) / 8;
    held_ |= 56;
  }

  void Skip(unsigned bits) {
    window_ <<= bits;
    held_ -= bits;
  }

  /// Past the last byte of which any bit was skipped.
  const uint8_t* position() const { return next_ - held_ / 8; }

 private:
  const uint8_t* next_;
  uint64_t window_ = 0;
  unsigned held_ = 0;
};

}  // namespace rivio::dataset
