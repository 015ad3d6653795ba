// Gather instructions are slow on many processors. Eight neighbouring samples of a mild warp lie
// within 16 pixels of a few image rows, so those rows are loaded whole, and shuffles pick from
// them.

#include "frontend/matchers/patch/warp_simd.h"

#include <algorithm>
#include <cmath>

#include "common/vector_unit.h"

#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_AVX3)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "frontend/matchers/patch/warp_simd.cpp"
#include <hwy/foreach_target.h>
// Must come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rivio::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using Words = hn::CappedTag<uint16_t, 16>;
using Signed = hn::RebindToSigned<Words>;
using Sums = hn::CappedTag<int32_t, 8>;

/// A sum of products of 16-bit numbers.
struct Dot {
  HWY_INLINE Dot() : first(hn::Zero(Sums())), second(first) {}
  HWY_INLINE void Add(hn::Vec<Signed> a, hn::Vec<Signed> b) {
    first = hn::ReorderWidenMulAccumulate(Sums(), a, b, first, second);
  }
  HWY_INLINE hn::Vec<Sums> Lanes() const { return hn::Add(first, second); }
  HWY_INLINE float Total() const {
    return static_cast<float>(hn::GetLane(hn::SumOfLanes(Sums(), Lanes())));
  }

  hn::Vec<Sums> first;
  hn::Vec<Sums> second;
};

WarpedSums CorrelateSamplesKernel(const WordPatch& patch, const WordPlane& weights,
                                  const WordPlane& samples) {
  // An offset from the centre multiplies as a share of this.
  constexpr float kOffsetUnitPx = 8;
  constexpr auto kOffsetStep = static_cast<int16_t>(kUnitWeight / kOffsetUnitPx);
  constexpr auto kFirstOffset = static_cast<int16_t>(-LargePatch::kHalf * kOffsetStep);
  const Signed d;
  const hn::Rebind<float, Sums> floats;
  Dot i, i_value, i_dx, i_dy, i_dx_u, i_dx_v, i_dy_u, i_dy_v;
  auto ii = hn::Zero(floats);
  for (int column = 0; column < LargePatch::kSize; column += static_cast<int>(hn::Lanes(d))) {
    const auto u =
        hn::Add(hn::Mul(hn::Iota(d, column), hn::Set(d, kOffsetStep)), hn::Set(d, kFirstOffset));
    auto v = hn::Set(d, kFirstOffset);
    for (int at = column; at < LargePatch::kArea; at += LargePatch::kSize) {
      const auto sample = hn::Load(d, &samples[at]);
      const auto weighted = hn::MulFixedPoint15(sample, hn::Load(d, &weights[at]));
      const auto by_u = hn::MulFixedPoint15(sample, u);
      const auto by_v = hn::MulFixedPoint15(sample, v);
      const auto dx = hn::Load(d, &patch.dx[at]);
      const auto dy = hn::Load(d, &patch.dy[at]);
      Dot squares;  // A whole patch of these would overflow.
      squares.Add(weighted, sample);
      ii = hn::Add(ii, hn::ConvertTo(floats, squares.Lanes()));
      i.Add(weighted, hn::Set(d, 1));
      i_value.Add(sample, hn::Load(d, &patch.value[at]));
      i_dx.Add(sample, dx);
      i_dy.Add(sample, dy);
      i_dx_u.Add(by_u, dx);
      i_dx_v.Add(by_v, dx);
      i_dy_u.Add(by_u, dy);
      i_dy_v.Add(by_v, dy);
      v = hn::Add(v, hn::Set(d, kOffsetStep));
    }
  }
  constexpr float kGrey = 1.0F / kSampleSteps;
  constexpr float kMoment = kGrey * kOffsetUnitPx;
  return {{kGrey * i.Total(), kGrey * kGrey * hn::GetLane(hn::SumOfLanes(floats, ii)),
           kGrey * i_value.Total(), kGrey * i_dx.Total(), kGrey * i_dy.Total()},
          kMoment * i_dx_u.Total(),
          kMoment * i_dx_v.Total(),
          kMoment * i_dy_u.Total(),
          kMoment * i_dy_v.Total()};
}

void SampleOneByOne(const Plane& plane, const Warp& warp, WordPlane& samples) {
  for (int at = 0; at < LargePatch::kArea; ++at) {
    const int row = at / LargePatch::kSize;
    const float u = static_cast<float>(at % LargePatch::kSize) - LargePatch::kHalf;
    const float v = static_cast<float>(row) - LargePatch::kHalf;
    const float x = warp.x + warp.xu * u + warp.xv * v + kPlaneBorder;
    const float y = warp.y + warp.yu * u + warp.yv * v + kPlaneBorder;
    const auto left = static_cast<int>(x);
    const auto top = static_cast<int>(y);
    const auto along = [&](const uint8_t* pixel) {
      return static_cast<float>(pixel[0]) +
             static_cast<float>(pixel[1] - pixel[0]) * (x - static_cast<float>(left));
    };
    const float upper = along(plane.at(left - kPlaneBorder, top - kPlaneBorder));
    const float lower = along(plane.at(left - kPlaneBorder, top - kPlaneBorder + 1));
    const float grey = upper + (lower - upper) * (y - static_cast<float>(top));
    samples[at] = static_cast<int16_t>(kSampleSteps * (grey - kMidGrey));
  }
}

#if HWY_TARGET == HWY_SCALAR

void SampleWarpedKernel(const Plane& plane, const Warp& warp, WordPlane& samples) {
  SampleOneByOne(plane, warp, samples);
}

#else

using WordVector = hn::Vec<Words>;

/// The samples that share one 16-byte block of a vector.
constexpr int kRun = 8;
constexpr int kRunsInVector = hn::MaxLanes(Words()) / kRun;
/// Beyond this, a run is longer than a block, or than its 16-bit coordinates can say.
constexpr float kLargestStepPx = 1.8F;
/// Bits below the point: of a run's place in the image, and of a sample's place in its run.
constexpr int kImageBits = 16;
constexpr int kRunBits = 11;

HWY_INLINE int32_t ToFixed(float px) {
  return static_cast<int32_t>(px * (1 << kImageBits));
}

/// One coordinate of the runs in a vector, as they go down the patch.
struct RunCoordinate {
  HWY_INLINE RunCoordinate(float centre, float per_u, float per_v, int column)
      : step(ToFixed(per_v)) {
    const float lowest = std::min(0.0F, (kRun - 1) * per_u);
    const int32_t first =
        ToFixed(centre) + ToFixed((static_cast<float>(column) - LargePatch::kHalf) * per_u +
                                  lowest - LargePatch::kHalf * per_v);
    HWY_ALIGN uint16_t lanes[kRun];
    for (int lane = 0; lane < kRun; ++lane) {
      lanes[lane] =
          static_cast<uint16_t>((static_cast<float>(lane) * per_u - lowest) * (1 << kRunBits) + 1);
    }
    for (int run = 0; run < kRunsInVector; ++run) least[run] = first + run * ToFixed(kRun * per_u);
    fraction = hn::IfThenElse(hn::FirstN(Words(), kRun),
                              hn::Set(Words(), static_cast<uint16_t>(least.front())),
                              hn::Set(Words(), static_cast<uint16_t>(least.back())));
    offset = hn::LoadDup128(Words(), lanes);
  }

  HWY_INLINE int FirstPixel(int run) const { return least[run] >> kImageBits; }
  /// Of each sample, from its run's first pixel.
  HWY_INLINE WordVector Places() const {
    return hn::Add(hn::ShiftRight<kImageBits - kRunBits>(fraction), offset);
  }
  HWY_INLINE void NextRow() {
    for (int32_t& place : least) place += step;
    fraction = hn::Add(fraction, hn::Set(Words(), static_cast<uint16_t>(step)));
  }

  WordVector fraction;  ///< The low bits of `least`, in each lane of its run.
  WordVector offset;
  int32_t step;
  std::array<int32_t, kRunsInVector> least;
};

template <typename D>
HWY_INLINE hn::Vec<D> LoadRuns(D d, const uint8_t* const* runs, std::ptrdiff_t offset) {
  if constexpr (hn::MaxLanes(D()) == kRun) {
    return hn::BitCast(d, hn::LoadU(hn::Repartition<uint8_t, D>(), runs[0] + offset));
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, LoadRuns(half, runs + 1, offset), LoadRuns(half, runs, offset));
  }
}

HWY_INLINE hn::Vec<Signed> Interpolate(hn::Vec<Signed> a, hn::Vec<Signed> b, WordVector places) {
  const WordVector fraction = hn::ShiftRight<1>(hn::ShiftLeft<16 - kRunBits>(places));
  return hn::Add(a, hn::MulFixedPoint15(hn::Sub(b, a), hn::BitCast(Signed(), fraction)));
}

/// Each word holds a pixel and the one to its right.
HWY_INLINE hn::Vec<Signed> InterpolatePairs(WordVector pairs, WordVector places) {
  static_assert(kSampleSteps == 128);
  const WordVector mask = hn::Set(Words(), 0xFF << 7);
  return Interpolate(hn::BitCast(Signed(), hn::And(hn::ShiftLeft<7>(pairs), mask)),
                     hn::BitCast(Signed(), hn::And(hn::ShiftRight<1>(pairs), mask)), places);
}

void SampleWarpedKernel(const Plane& plane, const Warp& warp, WordPlane& samples) {
  if (std::max(std::abs(warp.xu), std::abs(warp.yu)) > kLargestStepPx) {
    return SampleOneByOne(plane, warp, samples);
  }
  const Words d;
  const Plane from = plane;
  const int last_row = 1 + static_cast<int>((kRun - 1) * std::abs(warp.yu) + 0.001F);
  for (int column = 0; column < LargePatch::kSize; column += kRun * kRunsInVector) {
    RunCoordinate x(warp.x, warp.xu, warp.xv, column);
    RunCoordinate y(warp.y, warp.yu, warp.yv, column);
    for (int at = column; at < LargePatch::kArea; at += LargePatch::kSize) {
      const uint8_t* runs[kRunsInVector];
      for (int run = 0; run < kRunsInVector; ++run)
        runs[run] = from.at(x.FirstPixel(run), y.FirstPixel(run));
      const WordVector across = x.Places();
      const WordVector down = y.Places();
      const WordVector pair_bytes =
          hn::Add(hn::Mul(hn::ShiftRight<kRunBits>(across), hn::Set(d, 0x101)), hn::Set(d, 0x100));
      const auto pairs_in = [&](int row) HWY_ATTR {
        return hn::TableLookupBytes(LoadRuns(d, runs, row * from.stride), pair_bytes);
      };
      WordVector upper = pairs_in(0);
      WordVector lower = pairs_in(1);
      WordVector next = lower;
      auto rows_left = hn::BitCast(Signed(), hn::ShiftRight<kRunBits>(down));
      for (int row = 1; row <= last_row; ++row) {
        const auto reached = hn::RebindMask(d, hn::Gt(rows_left, hn::Zero(Signed())));
        rows_left = hn::Sub(rows_left, hn::Set(Signed(), 1));
        upper = hn::IfThenElse(reached, next, upper);
        next = pairs_in(row + 1);
        lower = hn::IfThenElse(reached, next, lower);
      }
      const auto grey =
          Interpolate(InterpolatePairs(upper, across), InterpolatePairs(lower, across), down);
      hn::StoreU(hn::Sub(grey, hn::Set(Signed(), static_cast<int16_t>(kSampleSteps * kMidGrey))),
                 Signed(), &samples[at]);
      x.NextRow();
      y.NextRow();
    }
  }
}

#endif

}  // namespace rivio::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rivio::kernels {

void SampleWarped(const Plane& plane, const Warp& warp, WordPlane& samples) {
  RIVIO_BEST_KERNEL(SampleWarpedKernel)(plane, warp, samples);
}

WarpedSums CorrelateSamples(const WordPatch& patch, const WordPlane& weights,
                            const WordPlane& samples) {
  return RIVIO_BEST_KERNEL(CorrelateSamplesKernel)(patch, weights, samples);
}

}  // namespace rivio::kernels
#endif
