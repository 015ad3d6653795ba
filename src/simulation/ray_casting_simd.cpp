#include "common/vector_unit.h"
#include "simulation/ray_casting.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulation/ray_casting_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rivio::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using FloatTag = hn::CappedTag<float, kRayBlock>;
using IntTag = hn::RebindToSigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;

HWY_INLINE Floats Splat(float value) {
  return Set(FloatTag(), value);
}

HWY_INLINE Floats Blend(Floats from, Floats to, Floats fraction) {
  return Add(from, Mul(fraction, Sub(to, from)));
}

template <int kByte>
HWY_INLINE Floats GreyOfQuad(Ints quad) {
  return ConvertTo(FloatTag(), And(hn::ShiftRight<8 * kByte>(quad), Set(IntTag(), 255)));
}

HWY_INLINE Floats SampleLevel(const WallTexture& texture, Floats u, Floats v, Ints level) {
  const IntTag di;
  const Floats shrink =
      BitCast(FloatTag(), hn::ShiftLeft<23>(Sub(Set(di, 127), level)));  // 2^-level
  const Floats x = Sub(Mul(u, shrink), Splat(0.5F));  // Texel centres lie at halves.
  const Floats y = Sub(Mul(v, shrink), Splat(0.5F));
  const Ints size = ConvertTo(di, Mul(Splat(1 << WallTexture::kSizeLog2), shrink));
  const Ints wrap = Sub(size, Set(di, 1));
  const Ints index =
      Add(Mul(And(ConvertTo(di, Floor(y)), wrap), size), And(ConvertTo(di, Floor(x)), wrap));
  const Ints quad = GatherIndex(di, texture.quads.data(),
                                Add(GatherIndex(di, texture.level_starts.data(), level), index));
  const Floats right = Sub(x, Floor(x));
  return Blend(Blend(GreyOfQuad<0>(quad), GreyOfQuad<1>(quad), right),
               Blend(GreyOfQuad<2>(quad), GreyOfQuad<3>(quad), right), Sub(y, Floor(y)));
}

/// The mean grey over an area of `footprint` texels. This blur is what stops aliasing.
HWY_INLINE Floats SampleTexture(const WallTexture& texture, Floats u, Floats v, Floats footprint) {
  // A float's bits are its logarithm: exact at powers of two, and linear between them.
  const Floats bits = ConvertTo(FloatTag(), BitCast(IntTag(), footprint));
  const Floats level = Min(Max(Sub(Mul(bits, Splat(0x1p-24F)), Splat(63.5F)), Splat(0)),
                           Splat(WallTexture::kLevels - 1.001F));
  const Ints fine = ConvertTo(IntTag(), level);
  return Blend(SampleLevel(texture, u, v, fine),
               SampleLevel(texture, u, v, Add(fine, Set(IntTag(), 1))), Sub(level, Floor(level)));
}

HWY_INLINE Floats AlongRow(const std::array<float, 3>& row, Floats x, Floats y, Floats z) {
  return Add(Add(Mul(Splat(row[0]), x), Mul(Splat(row[1]), y)), Mul(Splat(row[2]), z));
}

/// One over the range to the wall across an axis.
HWY_INLINE Floats Nearness(const RoomView& view, int axis, Floats direction) {
  return Max(Mul(direction, Splat(1 / view.to_high_walls[axis])),
             Mul(direction, Splat(-1 / view.to_low_walls[axis])));
}

HWY_INLINE Floats GreyAlong(Floats x, Floats y, Floats z, Floats solid_angle, const RoomView& view,
                            const WallTexture& texture) {
  const Floats near_x = Nearness(view, 0, x);
  const Floats near_z = Nearness(view, 2, z);
  const Floats nearest = Max(near_x, Max(Nearness(view, 1, y), near_z));
  const auto across_x = Eq(near_x, nearest);
  const auto across_z = AndNot(across_x, Eq(near_z, nearest));
  const Floats range = Div(Splat(1), nearest);
  const Floats hit_x = Add(Splat(view.to_low_walls[0]), Mul(range, x));
  const Floats hit_y = Add(Splat(view.to_low_walls[1]), Mul(range, y));
  const Floats hit_z = Add(Splat(view.to_low_walls[2]), Mul(range, z));
  const Floats incidence = IfThenElse(across_x, x, IfThenElse(across_z, z, y));
  // Each wall shows another part of the texture.
  const Floats wall =
      CopySign(IfThenElse(across_x, Splat(1), IfThenElse(across_z, Splat(3), Splat(2))), incidence);
  return SampleTexture(texture, Add(IfThenElse(across_x, hit_y, hit_x), Mul(wall, Splat(331))),
                       Add(IfThenElse(across_z, hit_y, hit_z), Mul(wall, Splat(757))),
                       Div(Mul(solid_angle, Mul(range, range)), Abs(incidence)));
}

void CastRayVectors(const PixelRays& rays, size_t first, size_t count, const RoomView& shared_view,
                    const WallTexture& texture, const float* noise, uint8_t* pixels) {
  const FloatTag d;
  const hn::Rebind<uint8_t, FloatTag> bytes;
  const RoomView view = shared_view;  // A copy cannot alias the pixels, so it stays in registers.
  for (size_t i = 0; i < count; i += Lanes(d)) {
    const Floats x = LoadU(d, &rays.direction[0][first + i]);
    const Floats y = LoadU(d, &rays.direction[1][first + i]);
    const Floats z = LoadU(d, &rays.direction[2][first + i]);
    const Floats solid_angle = LoadU(d, &rays.solid_angle[first + i]);
    const Floats grey =
        GreyAlong(AlongRow(view.R_w_c[0], x, y, z), AlongRow(view.R_w_c[1], x, y, z),
                  AlongRow(view.R_w_c[2], x, y, z), solid_angle, view, texture);
    const Floats seen = IfThenElseZero(Gt(solid_angle, Splat(0)), Add(grey, LoadU(d, noise + i)));
    StoreU(DemoteTo(bytes, ConvertTo(IntTag(), seen)), bytes, pixels + first + i);
  }
}

}  // namespace rivio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rivio {

void CastRays(const PixelRays& rays, size_t first, size_t count, const RoomView& view,
              const WallTexture& texture, const float* noise, uint8_t* pixels) {
  RIVIO_BEST_KERNEL(CastRayVectors)(rays, first, count, view, texture, noise, pixels);
}

}  // namespace rivio
#endif
