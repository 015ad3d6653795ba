// Each vector kernel, in every instruction set, against a plain loop.
#include <cmath>

#include "frontend/matchers/patch/pyramid.h"
#include "frontend/matchers/patch/warp_simd.h"
#include "support/instruction_sets.h"
#include "support/numeric.h"

namespace rivio {
namespace {

using kernels::Plane;

Pyramid NoisePyramid() {
  std::mt19937 random(1);
  GreyImage image{101, 75, std::vector<uint8_t>(101 * 75)};
  for (uint8_t& pixel : image.pixels) pixel = static_cast<uint8_t>(random());
  Pyramid pyramid;
  pyramid.Build(image);
  return pyramid;
}

double Bilinear(const Plane& plane, double x, double y) {
  const auto left = static_cast<int>(std::floor(x));
  const auto top = static_cast<int>(std::floor(y));
  const auto row = [&](int at) {
    return std::lerp(*plane.at(left, at), *plane.at(left + 1, at), x - left);
  };
  return std::lerp(row(top), row(top + 1), y - top) - kernels::kMidGrey;
}

/// Calls `visit(index, u, v)` for each sample of a patch.
template <typename Patch>
void ForEachSample(const std::function<void(int, double, double)>& visit) {
  for (int row = 0; row < Patch::kSize; ++row) {
    for (int column = 0; column < Patch::kSize; ++column) {
      visit(row * Patch::kSize + column, column - double{Patch::kHalf}, row - double{Patch::kHalf});
    }
  }
}

template <typename Patch>
void ExpectCutFrom(const Patch& patch, const Plane& plane, double x, double y) {
  ForEachSample<Patch>([&](int i, double u, double v) {
    const auto at = [&](double du, double dv) { return Bilinear(plane, x + u + du, y + v + dv); };
    ASSERT_NEAR(patch.value[i], at(0, 0), 1e-2);
    ASSERT_NEAR(patch.dx[i], (at(1, 0) - at(-1, 0)) / 2, 1e-2);
    ASSERT_NEAR(patch.dy[i], (at(0, 1) - at(0, -1)) / 2, 1e-2);
  });
}

Eigen::VectorXd AsVector(std::initializer_list<double> values) {
  return Eigen::VectorXd::Map(values.begin(), std::ssize(values));
}

TEST(Kernels, Halve) {
  test::ForEachInstructionSet([] {
    const Pyramid pyramid = NoisePyramid();
    const std::array weights{1, 3, 3, 1};
    for (int y = 0; y < pyramid.level(1).height; ++y) {
      for (int x = 0; x < pyramid.level(1).width; ++x) {
        int sum = 32;
        for (int k = 0; k < 16; ++k) {
          sum += weights[k / 4] * weights[k % 4] *
                 *pyramid.level(0).at(std::clamp(2 * x - 1 + k % 4, 0, 100),
                                      std::clamp(2 * y - 1 + k / 4, 0, 74));
        }
        ASSERT_EQ(*pyramid.level(1).at(x, y), sum / 64);
      }
    }
  });
}

double PlainCornerScore(const Plane& plane, int x, int y) {
  double xx = 0, xy = 0, yy = 0;
  for (int k = 0; k < 25; ++k) {
    const uint8_t* centre = plane.at(x - 2 + k % 5, y - 2 + k / 5);
    const double dx = (centre[1] - centre[-1]) / 2.0;
    const double dy = (centre[plane.stride] - centre[-plane.stride]) / 2.0;
    xx += dx * dx;
    xy += dx * dy;
    yy += dy * dy;
  }
  return ((xx + yy) / 2 - std::hypot((xx - yy) / 2, xy)) / 25;
}

TEST(Kernels, BestCorner) {
  test::ForEachInstructionSet([] {
    const Pyramid pyramid = NoisePyramid();
    for (const int side : {1, 5, 19, 32}) {
      const int left = 101 - side;
      double best = 0;
      for (int k = 0; k < side * side; ++k) {
        best = std::max(best, PlainCornerScore(pyramid.level(0), left + k % side, k / side));
      }
      const kernels::Corner corner = BestCorner(pyramid.level(0), left, 0, side, side);
      EXPECT_NEAR(corner.score, best, 1e-2);
      EXPECT_EQ(PlainCornerScore(pyramid.level(0), corner.x, corner.y), best);
    }
  });
}

TEST(Kernels, SmallPatchesEvenAtTheCorners) {
  test::ForEachInstructionSet([] {
    const Pyramid pyramid = NoisePyramid();
    const Plane& plane = pyramid.level(0);
    kernels::SmallPatch patch;
    const auto m = CutSmallPatch(plane, -0.75F, 2.125F, patch);
    ExpectCutFrom(patch, plane, -0.75, 2.125);
    Eigen::VectorXd moments = Eigen::VectorXd::Zero(9);
    Eigen::VectorXd sums = Eigen::VectorXd::Zero(5);
    ForEachSample<kernels::SmallPatch>([&](int k, double u, double v) {
      const double t = patch.value[k], dx = patch.dx[k], dy = patch.dy[k];
      const double i = Bilinear(plane, 100.75 + u, 74.25 + v);
      moments += AsVector({t, dx, dy, t * t, t * dx, t * dy, dx * dx, dx * dy, dy * dy});
      sums += i * AsVector({1, i, t, dx, dy});
    });
    EXPECT_TRUE(test::Near(AsVector({m.value, m.dx, m.dy, m.value_value, m.value_dx, m.value_dy,
                                     m.dx_dx, m.dx_dy, m.dy_dy}),
                           moments, 0.2));
    const auto s = CorrelateShifted(patch, plane, 100.75F, 74.25F);
    EXPECT_TRUE(test::Near(AsVector({s.i, s.ii, s.i_value, s.i_dx, s.i_dy}), sums, 0.2));
  });
}

TEST(Kernels, WarpedPatches) {
  test::ForEachInstructionSet([] {
    const Pyramid pyramid = NoisePyramid();
    const Plane& plane = pyramid.level(0);
    kernels::LargePatch patch;
    CutLargePatch(plane, 40.25F, 30.625F, patch);
    ExpectCutFrom(patch, plane, 40.25, 30.625);
    kernels::WordPlane weights;
    weights.fill(kernels::kUnitWeight / 2);
    kernels::WordPatch words;
    std::mt19937 random(2);
    for (kernels::WordPlane* part : {&words.value, &words.dx, &words.dy}) {
      for (int16_t& word : *part)
        word = static_cast<int16_t>(static_cast<int>(random() % 1023) - 511);
    }
    for (const kernels::Warp& w :
         {kernels::Warp{9.5F, 50.25F, 1.125F, 0.25F, -0.25F, 0.875F},
          kernels::Warp{30.5F, 30.25F, -0.125F, 1.25F, -1.375F, 0.25F},
          kernels::Warp{30.5F, 30.25F, 2.125F, 0, 0.25F, 1},
          kernels::Warp{41.3F, 22.7F, 0.93F, 0.11F, -0.13F, 1.07F},
          kernels::Warp{60.5F, 20.25F, 1.03125F, 0.03125F, 0.015625F, 1}}) {
      Eigen::VectorXd sums = Eigen::VectorXd::Zero(9);
      kernels::WordPlane samples;
      SampleWarped(plane, w, samples);
      ForEachSample<kernels::LargePatch>([&](int k, double u, double v) {
        const double i = static_cast<double>(samples[k]) / kernels::kSampleSteps;
        // A thousandth of a pixel, on the steepest slope that there can be.
        EXPECT_NEAR(i, Bilinear(plane, w.x + w.xu * u + w.xv * v, w.y + w.yu * u + w.yv * v), 0.26);
        const double value = words.value[k], dx = words.dx[k], dy = words.dy[k];
        sums += i * AsVector({0.5, 0.5 * i, value, dx, dy, dx * u, dx * v, dy * u, dy * v});
      });
      const auto s = CorrelateSamples(words, weights, samples);
      EXPECT_NEAR(s.plain.i, sums[0], 1);
      EXPECT_NEAR(s.plain.ii, sums[1], 1e-4 * sums[1]);
      EXPECT_TRUE(test::Near(AsVector({s.plain.i_value, s.plain.i_dx, s.plain.i_dy}),
                             sums.segment(2, 3), 1));
      // Each sample times its offset is rounded to a sixteenth. The sums are in the millions.
      EXPECT_TRUE(
          test::Near(AsVector({s.i_dx_u, s.i_dx_v, s.i_dy_u, s.i_dy_v}), sums.tail(4), 400));
    }
  });
}

}  // namespace
}  // namespace rivio
