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

/// Four vectors, which is as much as stays in registers beside the rest.
struct Quad {
  Vector a, b, c, d;
};

/// Interleaves four vectors in units of Narrow, and then of Wide, which is twice that.
template <typename Narrow, typename Wide>
HWY_INLINE Quad Interleave(const Quad& in) {
  const hn::Repartition<Narrow, Bytes> narrow;
  const hn::Repartition<Wide, Bytes> wide;
  const auto lower = [](auto d, Vector first, Vector second) HWY_ATTR {
    return hn::BitCast(Bytes(),
                       hn::InterleaveLower(d, hn::BitCast(d, first), hn::BitCast(d, second)));
  };
  const auto upper = [](auto d, Vector first, Vector second) HWY_ATTR {
    return hn::BitCast(Bytes(),
                       hn::InterleaveUpper(d, hn::BitCast(d, first), hn::BitCast(d, second)));
  };
  const Quad pairs = {lower(narrow, in.a, in.b), upper(narrow, in.a, in.b),
                      lower(narrow, in.c, in.d), upper(narrow, in.c, in.d)};
  return {lower(wide, pairs.a, pairs.c), upper(wide, pairs.a, pairs.c),
          lower(wide, pairs.b, pairs.d), upper(wide, pairs.b, pairs.d)};
}

/// Transposes the 16x16 bytes of each block, four vectors at a time.
class Transposer {
 public:
  /// On ARM, a default one lacks the vectors' target.
  HWY_INLINE Transposer() {}

  HWY_INLINE void Put(size_t quarter, const Quad& rows) {
    const Quad mixed = Interleave<uint8_t, uint16_t>(rows);
    halfway_[quarter] = mixed.a;
    halfway_[quarter + 4] = mixed.b;
    halfway_[quarter + 8] = mixed.c;
    halfway_[quarter + 12] = mixed.d;
  }

  HWY_INLINE Quad Columns(size_t quarter) const {
    const Vector* four = halfway_ + 4 * quarter;
    return Interleave<uint32_t, uint64_t>({four[0], four[1], four[2], four[3]});
  }

 private:
  Vector halfway_[kTile];
};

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

  HWY_INLINE void Load(size_t x, Transposer& tile) {
    const auto row = [&](size_t i) HWY_ATTR {
      return LoadBlocks(Bytes(), rows_ + i * pitch_ + x, kTile * pitch_);
    };
    for (size_t i = 0; i < kTile; i += 4)
      tile.Put(i / 4, {row(i), row(i + 1), row(i + 2), row(i + 3)});
    above_ = LoadBlocks(Bytes(), rows_ - pitch_ + x - kLag, kTile * pitch_);
  }

  HWY_INLINE Quad Undo(Quad diagonals) {
    Undo(diagonals.a);
    Undo(diagonals.b);
    Undo(diagonals.c);
    Undo(diagonals.d);
    return diagonals;
  }

  HWY_INLINE void Store(size_t x, const Transposer& tile) const {
    const size_t pitch = pitch_;  // Stores of bytes could alias the original.
    uint8_t* at = rows_ + x;
    for (size_t quarter = 0; quarter < 4; ++quarter, at += 4 * pitch) {
      const Quad rows = tile.Columns(quarter);
      StoreBlocks(rows.a, Bytes(), at, kTile * pitch);
      StoreBlocks(rows.b, Bytes(), at + pitch, kTile * pitch);
      StoreBlocks(rows.c, Bytes(), at + 2 * pitch, kTile * pitch);
      StoreBlocks(rows.d, Bytes(), at + 3 * pitch, kTile * pitch);
    }
  }

 private:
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
    Transposer upper_in, lower_in, upper_out, lower_out;
    upper.Load(x, upper_in);
    lower.Load(x, lower_in);
    for (size_t quarter = 0; quarter < 4; ++quarter) {
      upper_out.Put(quarter, upper.Undo(upper_in.Columns(quarter)));
      lower_out.Put(quarter, lower.Undo(lower_in.Columns(quarter)));
    }
    upper.Store(x, upper_out);
    lower.Store(x, lower_out);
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
  for (size_t top = 0; top < rows.starts.size(); top += kStripRows) {
    const size_t count = std::min(kStripRows, rows.starts.size() - top);
    std::array<uint8_t, kStripRows> filters{};
    for (size_t i = 0; i < count; ++i) {
      const uint8_t* row = rows.starts[top + i];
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
