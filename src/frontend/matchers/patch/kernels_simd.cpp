#include "frontend/matchers/patch/kernels_simd.h"

#include <algorithm>
#include <cmath>

#include "common/vector_unit.h"

// A patch row is eight floats, which AVX-512 handles no faster than AVX2.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_AVX3)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "frontend/matchers/patch/kernels_simd.cpp"
#include <hwy/foreach_target.h>
// Must come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rivio::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, 8>;
using Ints = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;

HWY_INLINE int Step() {
  return static_cast<int>(hn::Lanes(Floats()));
}

HWY_INLINE Vector Splat(float value) {
  return hn::Set(Floats(), value);
}

HWY_INLINE float Total(Vector v) {
  return hn::GetLane(hn::SumOfLanes(Floats(), v));
}

HWY_INLINE Vector LoadPixels(const uint8_t* pixels) {
  return hn::ConvertTo(Floats(),
                       hn::PromoteTo(Ints(), hn::LoadU(hn::Rebind<uint8_t, Floats>(), pixels)));
}

HWY_INLINE Vector Blend(Vector a, Vector b, Vector fraction) {
  return hn::MulAdd(hn::Sub(b, a), fraction, a);
}

using Words = hn::CappedTag<uint16_t, 16>;

/// [1 3 3 1] along a row, at every second pixel.
HWY_INLINE hn::Vec<Words> SmoothRow(const uint8_t* pixels) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(Words(),
                 static_cast<uint16_t>(pixels[-1] + 3 * (pixels[0] + pixels[1]) + pixels[2]));
#elif HWY_TARGET == HWY_AVX2
  // Highway does not offer this instruction.
  const auto weighted = [](const uint8_t* pairs, int16_t weights) HWY_ATTR {
    return hn::Vec<Words>{_mm256_maddubs_epi16(
        hn::LoadU(hn::Repartition<uint8_t, Words>(), pairs).raw, hn::Set(Words(), weights).raw)};
  };
  return hn::Add(weighted(pixels - 1, 0x0301), weighted(pixels + 1, 0x0103));
#else
  const Words d;
  const hn::Repartition<uint8_t, Words> bytes;
  const auto left = hn::BitCast(d, hn::LoadU(bytes, pixels - 1));
  const auto right = hn::BitCast(d, hn::LoadU(bytes, pixels + 1));
  const auto low = hn::Set(d, 0xFF);
  const auto inner = hn::Add(hn::ShiftRight<8>(left), hn::And(right, low));
  const auto outer = hn::Add(hn::And(left, low), hn::ShiftRight<8>(right));
  return hn::Add(hn::Mul(inner, hn::Set(d, 3)), outer);
#endif
}

void HalveKernel(const Plane& from_plane, const Plane& to_plane) {
  // Copies, because stores of bytes could alias the originals.
  const Plane from = from_plane;
  const Plane to = to_plane;
  const Words d;
  const hn::Rebind<uint8_t, Words> bytes;
  const auto lanes = static_cast<int>(hn::Lanes(d));
  // Each pair of rows counts towards two rows of the result, and its share of the second waits
  // here.
  constexpr int kStripPx = 512;
  HWY_ALIGN uint16_t carried[kStripPx];
  for (int left = 0; left < to.width; left += kStripPx) {
    const int width = std::min(kStripPx, to.width - left);
    for (int y = -1; y < to.height; ++y) {
      for (int x = 0; x < width; x += lanes) {
        const uint8_t* row = from.at(2 * (left + x), 2 * y + 1);
        const auto upper = SmoothRow(row);
        const auto lower = SmoothRow(row + from.stride);
        const auto both = hn::Add(hn::Add(upper, lower), hn::Set(d, 16));
        if (y >= 0) {
          const auto sum = hn::Add(hn::Add(both, hn::Add(upper, upper)), hn::Load(d, carried + x));
          const auto mean = hn::BitCast(hn::RebindToSigned<Words>(), hn::ShiftRight<6>(sum));
          hn::StoreU(hn::DemoteTo(bytes, mean), bytes, to.at(left + x, y));
        }
        hn::Store(hn::Add(both, hn::Add(lower, lower)), d, carried + x);
      }
    }
  }
}

constexpr int kCornerWindow = 5;
constexpr int kCornerStride = kMaxCornerBlock + 8;
/// For each of xx, xy and yy, a block's rows.
using TensorPlanes = float[3][kCornerStride * kMaxCornerBlock];

/// Sums the products of gradients down each window of one strip of columns, which begins at
/// `pixels`. They are whole numbers, so a running sum is exact.
HWY_INLINE void SumDownWindows(const uint8_t* pixels, std::ptrdiff_t stride, int height, int x,
                               TensorPlanes& sums) {
  const Floats d;
  HWY_ALIGN float gradients[kMaxCornerBlock + kCornerWindow][2][8];
  Vector above = LoadPixels(pixels - stride);
  Vector centre = LoadPixels(pixels);
  Vector xx = hn::Zero(d), xy = xx, yy = xx;
  for (int y = 0; y < height + kCornerWindow - 1; ++y, pixels += stride) {
    const Vector below = LoadPixels(pixels + stride);
    const Vector dx = hn::Sub(LoadPixels(pixels + 1), LoadPixels(pixels - 1));
    const Vector dy = hn::Sub(below, above);
    above = centre;
    centre = below;
    hn::Store(dx, d, gradients[y][0]);
    hn::Store(dy, d, gradients[y][1]);
    const int leaving = y - kCornerWindow;
    const Vector old_dx = leaving < 0 ? hn::Zero(d) : hn::Load(d, gradients[leaving][0]);
    const Vector old_dy = leaving < 0 ? hn::Zero(d) : hn::Load(d, gradients[leaving][1]);
    xx = hn::Add(xx, hn::NegMulAdd(old_dx, old_dx, hn::Mul(dx, dx)));
    xy = hn::Add(xy, hn::NegMulAdd(old_dx, old_dy, hn::Mul(dx, dy)));
    yy = hn::Add(yy, hn::NegMulAdd(old_dy, old_dy, hn::Mul(dy, dy)));
    const int at = std::max(leaving + 1, 0) * kCornerStride + x;
    hn::Store(xx, d, sums[0] + at);
    hn::Store(xy, d, sums[1] + at);
    hn::Store(yy, d, sums[2] + at);
  }
}

HWY_INLINE Vector SumAcrossWindows(const float* first) {
  const auto at = [first](int i) HWY_ATTR { return hn::LoadU(Floats(), first + i); };
  static_assert(kCornerWindow == 5);
  return hn::Add(hn::Add(hn::Add(at(0), at(1)), hn::Add(at(2), at(3))), at(4));
}

Corner BestCornerKernel(const Plane& plane, int left, int top, int width, int height) {
  constexpr int kReach = kCornerWindow / 2;
  const Floats d;
  HWY_ALIGN TensorPlanes sums;
  int end = 0;
  for (; end < width + 2 * kReach; end += Step())
    SumDownWindows(plane.at(left - kReach + end, top - kReach), plane.stride, height, end, sums);
  // Lanes past the block's width read this far.
  if (end < (width + Step() - 1) / Step() * Step() + 2 * kReach) {
    for (int y = 0; y < height; ++y) {
      for (float* sum : sums) hn::Store(hn::Zero(d), d, sum + y * kCornerStride + end);
    }
  }
  Vector best = hn::Zero(d);
  Vector best_index = best;
  const Vector first_columns = hn::Iota(d, 0);  // It goes through memory, which is slow.
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; x += Step()) {
      const Vector xx = SumAcrossWindows(sums[0] + y * kCornerStride + x);
      const Vector xy = SumAcrossWindows(sums[1] + y * kCornerStride + x);
      const Vector yy = SumAcrossWindows(sums[2] + y * kCornerStride + x);
      const Vector half_gap = hn::Mul(hn::Sub(xx, yy), Splat(0.5F));
      const Vector score =
          hn::Sub(hn::Add(yy, half_gap), hn::Sqrt(hn::MulAdd(half_gap, half_gap, hn::Mul(xy, xy))));
      const Vector column = hn::Add(first_columns, Splat(static_cast<float>(x)));
      const auto better =
          hn::And(hn::Gt(score, best), hn::Lt(column, Splat(static_cast<float>(width))));
      best = hn::IfThenElse(better, score, best);
      best_index = hn::IfThenElse(
          better, hn::Add(column, Splat(static_cast<float>(y * kCornerStride))), best_index);
    }
  }
  const Vector highest = hn::MaxOfLanes(d, best);
  const auto index = static_cast<int>(hn::GetLane(
      hn::MinOfLanes(d, hn::IfThenElse(hn::Eq(best, highest), best_index, Splat(1e6F)))));
  // 25 pixels, and gradients that span two pixels.
  return {left + index % kCornerStride, top + index / kCornerStride,
          hn::GetLane(highest) / (25 * 4)};
}

/// Where a square of samples begins. All of its samples share one pair of bilinear weights.
struct Grid {
  const uint8_t* first;
  std::ptrdiff_t stride;
  float fraction_x;
  float fraction_y;
};

HWY_INLINE Grid GridFrom(const Plane& plane, float left, float top) {
  const float x = std::floor(left);
  const float y = std::floor(top);
  return {plane.at(static_cast<int>(x), static_cast<int>(y)), plane.stride, left - x, top - y};
}

HWY_INLINE Vector SampleRow(const Grid& grid, int column, int row) {
  const uint8_t* pixels = grid.first + row * grid.stride + column;
  return Blend(LoadPixels(pixels), LoadPixels(pixels + 1), Splat(grid.fraction_x));
}

template <int kSide>
HWY_INLINE void CutPatch(const Plane& plane, float x, float y, Patch<kSide>& patch) {
  const Floats d;
  const Grid grid = GridFrom(plane, x - Patch<kSide>::kHalf, y - Patch<kSide>::kHalf);
  const Vector down = Splat(grid.fraction_y);
  for (int column = 0; column < kSide; column += Step()) {
    Vector lower = SampleRow(grid, column, 1);
    const Vector top = SampleRow(grid, column, 0);
    Vector above = Blend(SampleRow(grid, column, -1), top, down);
    Vector value = Blend(top, lower, down);
    Vector across = hn::Sub(SampleRow(grid, column + 1, 0), SampleRow(grid, column - 1, 0));
    for (int row = 0; row < kSide; ++row) {
      const Vector lowest = SampleRow(grid, column, row + 2);
      const Vector below = Blend(lower, lowest, down);
      const Vector next_across =
          hn::Sub(SampleRow(grid, column + 1, row + 1), SampleRow(grid, column - 1, row + 1));
      const int at = row * kSide + column;
      hn::StoreU(hn::Sub(value, Splat(kMidGrey)), d, &patch.value[at]);
      hn::StoreU(hn::Mul(Blend(across, next_across, down), Splat(0.5F)), d, &patch.dx[at]);
      hn::StoreU(hn::Mul(hn::Sub(below, above), Splat(0.5F)), d, &patch.dy[at]);
      above = value;
      value = below;
      lower = lowest;
      across = next_across;
    }
  }
}

SmallPatchMoments CutSmallPatchKernel(const Plane& plane, float x, float y, SmallPatch& patch) {
  CutPatch(plane, x, y, patch);
  const Floats d;
  Vector t = hn::Zero(d), gx = t, gy = t, tt = t, tx = t, ty = t, xx = t, xy = t, yy = t;
  for (int at = 0; at < SmallPatch::kArea; at += Step()) {
    const Vector value = hn::LoadU(d, &patch.value[at]);
    const Vector dx = hn::LoadU(d, &patch.dx[at]);
    const Vector dy = hn::LoadU(d, &patch.dy[at]);
    t = hn::Add(t, value);
    gx = hn::Add(gx, dx);
    gy = hn::Add(gy, dy);
    tt = hn::MulAdd(value, value, tt);
    tx = hn::MulAdd(value, dx, tx);
    ty = hn::MulAdd(value, dy, ty);
    xx = hn::MulAdd(dx, dx, xx);
    xy = hn::MulAdd(dx, dy, xy);
    yy = hn::MulAdd(dy, dy, yy);
  }
  return {Total(t),  Total(gx), Total(gy), Total(tt), Total(tx),
          Total(ty), Total(xx), Total(xy), Total(yy)};
}

void CutLargePatchKernel(const Plane& plane, float x, float y, LargePatch& patch) {
  CutPatch(plane, x, y, patch);
}

PatchSums CorrelateShiftedKernel(const SmallPatch& patch, const Plane& plane, float x, float y) {
  const Floats d;
  const Grid grid = GridFrom(plane, x - SmallPatch::kHalf, y - SmallPatch::kHalf);
  Vector i = hn::Zero(d), ii = i, i_value = i, i_dx = i, i_dy = i;
  for (int column = 0; column < SmallPatch::kSize; column += Step()) {
    Vector upper = SampleRow(grid, column, 0);
    for (int row = 0; row < SmallPatch::kSize; ++row) {
      const Vector lower = SampleRow(grid, column, row + 1);
      const Vector sample = hn::Sub(Blend(upper, lower, Splat(grid.fraction_y)), Splat(kMidGrey));
      const int at = row * SmallPatch::kSize + column;
      i = hn::Add(i, sample);
      ii = hn::MulAdd(sample, sample, ii);
      i_value = hn::MulAdd(sample, hn::LoadU(d, &patch.value[at]), i_value);
      i_dx = hn::MulAdd(sample, hn::LoadU(d, &patch.dx[at]), i_dx);
      i_dy = hn::MulAdd(sample, hn::LoadU(d, &patch.dy[at]), i_dy);
      upper = lower;
    }
  }
  return {Total(i), Total(ii), Total(i_value), Total(i_dx), Total(i_dy)};
}

}  // namespace rivio::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rivio::kernels {

void Halve(const Plane& from, const Plane& to) {
  RIVIO_BEST_KERNEL(HalveKernel)(from, to);
}

Corner BestCorner(const Plane& plane, int left, int top, int width, int height) {
  return RIVIO_BEST_KERNEL(BestCornerKernel)(plane, left, top, width, height);
}

SmallPatchMoments CutSmallPatch(const Plane& plane, float x, float y, SmallPatch& patch) {
  return RIVIO_BEST_KERNEL(CutSmallPatchKernel)(plane, x, y, patch);
}

void CutLargePatch(const Plane& plane, float x, float y, LargePatch& patch) {
  RIVIO_BEST_KERNEL(CutLargePatchKernel)(plane, x, y, patch);
}

PatchSums CorrelateShifted(const SmallPatch& patch, const Plane& plane, float x, float y) {
  return RIVIO_BEST_KERNEL(CorrelateShiftedKernel)(patch, plane, x, y);
}

}  // namespace rivio::kernels
#endif
