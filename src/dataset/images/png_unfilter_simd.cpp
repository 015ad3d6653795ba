// A pixel depends on those to its left and above, so no row can be undone in parallel. A diagonal
// can: each lane takes one row, a pixel behind the lane above it. Rows are copied into a strip
// with that skew, and 16x16 tiles are transposed so that one vector holds one diagonal.
// A vector of several 16-byte blocks runs one such band of 16 rows in each block.

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

#include "common/vector_unit.h"
#include "dataset/images/png_unfilter.h"

// SSSE3 is never chosen, and vectors without a fixed size cannot be kept in arrays.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dataset/images/png_unfilter_simd.cpp"
#include <hwy/foreach_target.h>
// Must come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rivio::dataset::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

void UnfilterDiagonals(const FilteredRows& rows, uint8_t* pixels) {
  UnfilterPlain(rows, pixels);
}

#else

namespace hn = hwy::HWY_NAMESPACE;
using Bytes = hn::ScalableTag<uint8_t>;
using Vector = hn::Vec<Bytes>;

constexpr size_t kTile = 16;
constexpr size_t kVectorRows = hn::MaxLanes(Bytes());
/// Each diagonal waits for the one before it, so a second vector of rows comes almost for free.
constexpr size_t kStripRows = 2 * kVectorRows;

/// A band starts a whole tile behind the last row of the band above, which is then finished.
constexpr size_t Skew(size_t row) {
  return row + row / kTile * kTile;
}

constexpr size_t kLag = Skew(kTile) - Skew(kTile - 1);

/// Block b of the vector is at `at + b * step`.
template <typename D>
HWY_INLINE hn::Vec<D> LoadBlocks(D d, const uint8_t* at, size_t step) {
  if constexpr (hn::MaxLanes(D()) == kTile) {
    return hn::LoadU(d, at);
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, LoadBlocks(half, at + hn::MaxLanes(half) / kTile * step, step),
                       LoadBlocks(half, at, step));
  }
}

template <typename D>
HWY_INLINE void StoreBlocks(hn::Vec<D> v, D d, uint8_t* at, size_t step) {
  if constexpr (hn::MaxLanes(D()) == kTile) {
    hn::StoreU(v, d, at);
  } else {
    const hn::Half<D> half;
    StoreBlocks(hn::LowerHalf(half, v), half, at, step);
    StoreBlocks(hn::UpperHalf(half, v), half, at + hn::MaxLanes(half) / kTile * step, step);
  }
}

HWY_INLINE void Shuffle(const Vector* in, Vector* out) {
#pragma GCC unroll 8
  for (size_t i = 0; i < kTile / 2; ++i) {
    out[2 * i] = hn::InterleaveLower(Bytes(), in[i], in[i + kTile / 2]);
    out[2 * i + 1] = hn::InterleaveUpper(Bytes(), in[i], in[i + kTile / 2]);
  }
}

/// Four perfect shuffles transpose the 16x16 bytes of each block.
HWY_INLINE void Transpose(Vector* tile) {
  Vector other[kTile];
  Shuffle(tile, other);
  Shuffle(other, tile);
  Shuffle(tile, other);
  Shuffle(other, tile);
}

/// Paeth's predictor within 8 bits. It gives the higher of `left` and `up` if `up_left` is in the
/// lowest third between them or below, the lower if in the highest third or above, else `up_left`.
HWY_INLINE Vector Paeth(Vector left, Vector up, Vector up_left) {
  const Vector low = hn::Min(left, up);
  const Vector high = hn::Max(left, up);
  const Vector over_low = hn::SaturatedSub(up_left, low);
  const Vector under_high = hn::SaturatedSub(high, up_left);
  const auto at_most_half = [](Vector a, Vector b) HWY_ATTR {
    return hn::Eq(hn::SaturatedSub(a, hn::SaturatedSub(b, a)), hn::Zero(Bytes()));
  };
  return hn::IfThenElse(at_most_half(over_low, under_high), high,
                        hn::IfThenElse(at_most_half(under_high, over_low), low, up_left));
}

/// One vector of a strip's rows, as it moves along them.
class Sweep {
 public:
  HWY_INLINE Sweep(uint8_t* rows, size_t pitch, const uint8_t* filters)
      : rows_(rows),
        pitch_(pitch),
        is_sub_(Is(filters, 1)),
        is_up_(Is(filters, 2)),
        is_paeth_(Is(filters, 4)),
        predicts_(hn::VecFromMask(Bytes(), hn::Not(Is(filters, 0)))) {}

  HWY_INLINE void Load(size_t x, Vector* tile) {
#pragma GCC unroll 16
    for (size_t i = 0; i < kTile; ++i) {
      tile[i] = LoadBlocks(Bytes(), rows_ + i * pitch_ + x, kTile * pitch_);
    }
    Transpose(tile);
    above_ = LoadBlocks(Bytes(), rows_ - pitch_ + x - kLag, kTile * pitch_);
  }

  HWY_INLINE void Undo(Vector& diagonal) {
    const Bytes d;
    above_ = hn::CombineShiftRightBytes<1>(d, above_, above_);
    const Vector up = hn::CombineShiftRightBytes<kTile - 1>(d, left_, above_);
    // Sub and Up are the average of a pixel with itself, and None that of two zeros.
    const Vector a = hn::IfThenElse(is_up_, up, left_);
    const Vector b = hn::IfThenElse(is_sub_, left_, up);
    const Vector average = hn::Sub(hn::AverageRound(a, b), hn::And(hn::Xor(a, b), hn::Set(d, 1)));
    left_ = diagonal = hn::Add(diagonal, hn::IfThenElse(is_paeth_, Paeth(left_, up, up_left_),
                                                        hn::And(average, predicts_)));
    up_left_ = up;
  }

  HWY_INLINE void Store(size_t x, Vector* tile) const {
    Transpose(tile);
#pragma GCC unroll 16
    for (size_t i = 0; i < kTile; ++i) {
      StoreBlocks(tile[i], Bytes(), rows_ + i * pitch_ + x, kTile * pitch_);
    }
  }

 private:
  static HWY_INLINE hn::Mask<Bytes> Is(const uint8_t* filters, uint8_t type) {
    return hn::Eq(hn::LoadU(Bytes(), filters), hn::Set(Bytes(), type));
  }

  uint8_t* rows_;
  size_t pitch_;
  hn::Mask<Bytes> is_sub_;
  hn::Mask<Bytes> is_up_;
  hn::Mask<Bytes> is_paeth_;
  Vector predicts_;
  Vector above_ = hn::Zero(Bytes());
  Vector left_ = hn::Zero(Bytes());
  Vector up_left_ = hn::Zero(Bytes());
};

/// `strip` has kStripRows skewed rows of `pitch` bytes. The row before it is the one above it in
/// the image, with the skew that a last row has over the band below.
void UnfilterStrip(uint8_t* strip, size_t pitch, size_t columns, const uint8_t* filters) {
  Sweep upper(strip, pitch, filters);
  Sweep lower(strip + kVectorRows * pitch, pitch, filters + kVectorRows);
  for (size_t x = 0; x < columns; x += kTile) {
    Vector upper_tile[kTile];
    Vector lower_tile[kTile];
    upper.Load(x, upper_tile);
    lower.Load(x, lower_tile);
    for (size_t i = 0; i < kTile; ++i) {
      upper.Undo(upper_tile[i]);
      lower.Undo(lower_tile[i]);
    }
    upper.Store(x, upper_tile);
    lower.Store(x, lower_tile);
  }
}

void CopyTopBytes(const uint8_t* samples, const FilteredRows& rows, uint8_t* out) {
  if (rows.sample_bytes == 1) {
    std::memcpy(out, samples, rows.width);
    return;
  }
  const Bytes d;
  size_t x = 0;
  for (; x + kVectorRows <= rows.width; x += kVectorRows) {
    const uint8_t* at = samples + 2 * x;
    hn::StoreU(hn::ConcatEven(d, hn::LoadU(d, at + kVectorRows), hn::LoadU(d, at)), d, out + x);
  }
  for (; x < rows.width; ++x) out[x] = samples[2 * x];
}

void UnfilterDiagonals(const FilteredRows& rows, uint8_t* pixels) {
  constexpr size_t kMargin = 2 * kTile;
  const size_t columns = (rows.width + Skew(kStripRows - 1) + kTile - 1) / kTile * kTile;
  // An odd number of tiles keeps the rows from sharing cache sets.
  const size_t pitch = (columns + kMargin) | kTile;
  // What lies left of a row is zero, and stays zero under every filter.
  thread_local std::vector<uint8_t> buffer;
  buffer.assign((kStripRows + 1) * pitch + kMargin, 0);
  uint8_t* const strip = buffer.data() + pitch + kMargin;
  for (size_t top = 0; top < rows.height; top += kStripRows) {
    const size_t count = std::min(kStripRows, rows.height - top);
    std::array<uint8_t, kStripRows> filters{};
    for (size_t i = 0; i < count; ++i) {
      const uint8_t* row = rows.data + (top + i) * rows.stride();
      filters[i] = row[0];
      CopyTopBytes(row + 1, rows, strip + i * pitch + Skew(i));
    }
    if (top > 0) std::memcpy(strip - pitch - kLag, pixels + (top - 1) * rows.width, rows.width);
    UnfilterStrip(strip, pitch, columns, filters.data());
    for (size_t i = 0; i < count; ++i) {
      std::memcpy(pixels + (top + i) * rows.width, strip + i * pitch + Skew(i), rows.width);
    }
  }
}

#endif

}  // namespace rivio::dataset::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rivio::dataset {

void Unfilter(const FilteredRows& rows, uint8_t* pixels) {
  RIVIO_BEST_KERNEL(UnfilterDiagonals)(rows, pixels);
}

}  // namespace rivio::dataset
#endif
