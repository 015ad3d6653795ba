#include "estimator/filter/algebra/dense_simd.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/vector_unit.h"

#define HWY_DISABLED_TARGETS HWY_SSSE3
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "estimator/filter/algebra/dense_simd.cpp"
#include <hwy/foreach_target.h>
// Must come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rivio::dense::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, kRowTile / 2>;
using Vector = hn::Vec<Tag>;

/// How many rows one pass of a kernel covers: two vectors.
HWY_INLINE int StripRows() {
  return 2 * static_cast<int>(hn::Lanes(Tag()));
}

HWY_INLINE void AddScaled(Vector top, Vector bottom, double weight, Vector& sum_top,
                          Vector& sum_bottom) {
  const Vector broadcast = hn::Set(Tag(), weight);
  sum_top = hn::MulAdd(top, broadcast, sum_top);
  sum_bottom = hn::MulAdd(bottom, broadcast, sum_bottom);
}

/// One strip of `kCount` columns of `sum_k column(k) * weights(:, k)^T`, handed to `finish`.
template <int kCount, typename ColumnAt, typename Finish>
HWY_INLINE void MultiplyStrip(ColumnAt column, ConstView weights, int depth, Finish finish) {
  const Tag d;
  // Named sums, because vectors of run-time length cannot form an array.
  Vector top0 = hn::Zero(d), top1 = top0, top2 = top0, top3 = top0;
  Vector bottom0 = top0, bottom1 = top0, bottom2 = top0, bottom3 = top0;
  for (int k = 0; k < depth; ++k) {
    const Vector top = hn::LoadU(d, column(k));
    const Vector bottom = hn::LoadU(d, column(k) + hn::Lanes(d));
    const double* weight = weights.at(0, k);
    AddScaled(top, bottom, weight[0], top0, bottom0);
    if constexpr (kCount > 1) AddScaled(top, bottom, weight[1], top1, bottom1);
    if constexpr (kCount > 2) AddScaled(top, bottom, weight[2], top2, bottom2);
    if constexpr (kCount > 3) AddScaled(top, bottom, weight[3], top3, bottom3);
  }
  finish(0, top0, bottom0);
  if constexpr (kCount > 1) finish(1, top1, bottom1);
  if constexpr (kCount > 2) finish(2, top2, bottom2);
  if constexpr (kCount > 3) finish(3, top3, bottom3);
}

/// Two strips of one or two columns. One would leave the multipliers waiting for its few sums.
template <int kCount>
HWY_INLINE void CombineTwoStrips(ConstView a, std::span<const int> columns, ConstView weights,
                                 View out) {
  const Tag d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  Vector left0 = hn::Zero(d), left1 = left0, left2 = left0, left3 = left0;
  Vector right0 = left0, right1 = left0, right2 = left0, right3 = left0;
  const double* weight = weights.data;
  for (const int column : columns) {
    const double* entries = a.at(0, column);
    const auto part = [&](int i) HWY_ATTR { return hn::LoadU(d, entries + i * lanes); };
    const Vector part0 = part(0), part1 = part(1), part2 = part(2), part3 = part(3);
    AddScaled(part0, part1, weight[0], left0, left1);
    AddScaled(part2, part3, weight[0], left2, left3);
    if constexpr (kCount > 1) {
      AddScaled(part0, part1, weight[1], right0, right1);
      AddScaled(part2, part3, weight[1], right2, right3);
    }
    weight += weights.stride;
  }
  const auto store = [&](int i, Vector left, Vector right) HWY_ATTR {
    hn::StoreU(left, d, out.at(i * lanes, 0));
    if constexpr (kCount > 1) hn::StoreU(right, d, out.at(i * lanes, 1));
  };
  store(0, left0, right0);
  store(1, left1, right1);
  store(2, left2, right2);
  store(3, left3, right3);
}

template <int kCount>
HWY_INLINE void CombineSome(ConstView a, int rows, std::span<const int> columns, ConstView weights,
                            View out) {
  const Tag d;
  int row = 0;
  for (; kCount <= 2 && row + 2 * StripRows() <= rows; row += 2 * StripRows()) {
    CombineTwoStrips<kCount>({a.at(row, 0), a.stride}, columns, weights,
                             {out.at(row, 0), out.stride});
  }
  for (; row < rows; row += StripRows()) {
    MultiplyStrip<kCount>([&](int k) { return a.at(row, columns[k]); }, weights,
                          static_cast<int>(columns.size()),
                          [&](int j, Vector top, Vector bottom) HWY_ATTR {
                            hn::StoreU(top, d, out.at(row, j));
                            hn::StoreU(bottom, d, out.at(row, j) + hn::Lanes(d));
                          });
  }
}

void CombineColumnsKernel(ConstView a, int rows, std::span<const int> columns,
                          const ConstView& weights, int count, const View& out) {
  for (int j = 0; j < count; j += kColumnTile) {
    const ConstView some = {weights.at(j, 0), weights.stride};
    const View target = {out.at(0, j), out.stride};
    if (count - j == 1) {
      CombineSome<1>(a, rows, columns, some, target);
    } else if (count - j == 2) {
      CombineSome<2>(a, rows, columns, some, target);
    } else if (count - j == 3) {
      CombineSome<3>(a, rows, columns, some, target);
    } else {
      CombineSome<4>(a, rows, columns, some, target);
    }
  }
}

/// Subtracts from `c` the tile of `a * b^T` that starts at (row, column).
HWY_INLINE void SubtractTile(View c, ConstView a, ConstView b, int depth, int row, int column) {
  const Tag d;
  MultiplyStrip<kColumnTile>([&](int k) { return a.at(row, k); }, {b.at(column, 0), b.stride},
                             depth,
                             [&](int j, Vector top, Vector bottom) HWY_ATTR {
                               double* target = c.at(row, column + j);
                               hn::StoreU(hn::Sub(hn::LoadU(d, target), top), d, target);
                               target += hn::Lanes(d);
                               hn::StoreU(hn::Sub(hn::LoadU(d, target), bottom), d, target);
                             });
}

void SubtractProductKernel(View c, int rows, int columns, ConstView a, ConstView b, int depth) {
  for (int column = 0; column < columns; column += kColumnTile) {
    for (int row = 0; row < rows; row += StripRows()) SubtractTile(c, a, b, depth, row, column);
  }
}

HWY_INLINE void TransposeTile(ConstView a, View out) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
  const hn::FixedTag<double, kColumnTile> d;
  const auto column = [&](int j) HWY_ATTR { return hn::LoadU(d, a.at(0, j)); };
  const auto even_left = hn::InterleaveLower(d, column(0), column(1));
  const auto odd_left = hn::InterleaveUpper(d, column(0), column(1));
  const auto even_right = hn::InterleaveLower(d, column(2), column(3));
  const auto odd_right = hn::InterleaveUpper(d, column(2), column(3));
  hn::StoreU(hn::ConcatLowerLower(d, even_right, even_left), d, out.at(0, 0));
  hn::StoreU(hn::ConcatLowerLower(d, odd_right, odd_left), d, out.at(0, 1));
  hn::StoreU(hn::ConcatUpperUpper(d, even_right, even_left), d, out.at(0, 2));
  hn::StoreU(hn::ConcatUpperUpper(d, odd_right, odd_left), d, out.at(0, 3));
#else
  for (int i = 0; i < kColumnTile; ++i) {
    for (int j = 0; j < kColumnTile; ++j) *out.at(j, i) = *a.at(i, j);
  }
#endif
}

void TransposeKernel(ConstView a, int rows, int columns, View out) {
  for (int i = 0; i < rows; i += kColumnTile) {
    for (int j = 0; j < columns; j += kColumnTile) {
      TransposeTile({a.at(i, j), a.stride}, {out.at(j, i), out.stride});
    }
  }
}

/// Adds the products of `kTiles` tiles with one tile `b`, whose columns of `c` begin at `c.data`.
template <int kTiles, bool kAdds>
HWY_INLINE void AddTileProducts(View c, const int* first_rows, const double* a, const double* b,
                                int depth) {
  const hn::CappedTag<double, kColumnTile> d;
  using Part = hn::Vec<decltype(d)>;
  const std::ptrdiff_t second = (kTiles - 1) * kColumnTile * depth;
  for (int row = 0; row < kColumnTile; row += static_cast<int>(hn::Lanes(d))) {
    const auto at = [&](int tile, int j) { return c.at(first_rows[tile] + row, j); };
    const auto load = [&](int tile, int j) HWY_ATTR { return hn::LoadU(d, at(tile, j)); };
    Part upper0 = load(0, 0), upper1 = load(0, 1), upper2 = load(0, 2), upper3 = load(0, 3);
    Part lower0 = load(kTiles - 1, 0), lower1 = load(kTiles - 1, 1);
    Part lower2 = load(kTiles - 1, 2), lower3 = load(kTiles - 1, 3);
    for (int k = 0; k < kColumnTile * depth; k += kColumnTile) {
      const Part upper = hn::LoadU(d, a + k + row);
      const Part lower = hn::LoadU(d, a + second + k + row);
      const auto add = [&](int j, Part& upper_sum, Part& lower_sum) HWY_ATTR {
        const Part weight = hn::Set(d, b[k + j]);
        upper_sum =
            kAdds ? hn::MulAdd(upper, weight, upper_sum) : hn::NegMulAdd(upper, weight, upper_sum);
        lower_sum =
            kAdds ? hn::MulAdd(lower, weight, lower_sum) : hn::NegMulAdd(lower, weight, lower_sum);
      };
      add(0, upper0, lower0);
      add(1, upper1, lower1);
      add(2, upper2, lower2);
      add(3, upper3, lower3);
    }
    const auto store = [&](int j, Part upper_sum, Part lower_sum) HWY_ATTR {
      hn::StoreU(upper_sum, d, at(0, j));
      if constexpr (kTiles > 1) hn::StoreU(lower_sum, d, at(1, j));
    };
    store(0, upper0, lower0);
    store(1, upper1, lower1);
    store(2, upper2, lower2);
    store(3, upper3, lower3);
  }
}

template <bool kAdds>
void AddTiledSquareOfSign(View c, std::span<const int> first_rows, const double* tiles, int depth) {
  const size_t area = static_cast<size_t>(kColumnTile) * depth;
  for (size_t j = 0; j < first_rows.size(); ++j) {
    const View columns = {c.at(0, first_rows[j]), c.stride};
    size_t i = j;
    for (; i + 1 < first_rows.size(); i += 2)
      AddTileProducts<2, kAdds>(columns, &first_rows[i], tiles + i * area, tiles + j * area, depth);
    if (i < first_rows.size())
      AddTileProducts<1, kAdds>(columns, &first_rows[i], tiles + i * area, tiles + j * area, depth);
  }
}

void AddTiledSquareKernel(View c, Sign sign, std::span<const int> first_rows, const double* tiles,
                          int depth) {
  (sign == Sign::kPlus ? AddTiledSquareOfSign<true> : AddTiledSquareOfSign<false>)(c, first_rows,
                                                                                   tiles, depth);
}

void MirrorColumnsKernel(View c, int size, int first, int count) {
  const int whole = count - count % kColumnTile;
  for (int i = 0; i < size; i += kColumnTile) {
    const bool crosses_diagonal = i + kColumnTile > first && i < first + count;
    const int tiled = crosses_diagonal ? 0 : whole;
    for (int j = first; j < first + tiled; j += kColumnTile)
      TransposeTile({c.at(i, j), c.stride}, {c.at(j, i), c.stride});
    for (int j = first + tiled; j < first + count; ++j) {
      for (int k = i; k < i + kColumnTile; ++k) *c.at(j, k) = *c.at(k, j);
    }
  }
}

void SubtractSymmetricKernel(View c, int size, ConstView w, int depth) {
  const int padded = RoundUp(size, kColumnTile);
  const int band_rows = std::max(StripRows(), kColumnTile);
  for (int top = 0; top < padded; top += band_rows) {
    const int end = std::min(top + band_rows, padded);
    for (int row = top; row < end; row += StripRows()) {
      for (int column = 0; column < end; column += kColumnTile)
        SubtractTile(c, w, w, depth, row, column);
    }
    // Each band is mirrored while it is still in the nearest cache.
    for (int row = top; row < end; row += kColumnTile) {
      for (int column = 0; column < row; column += kColumnTile) {
        TransposeTile({c.at(row, column), c.stride}, {c.at(column, row), c.stride});
      }
    }
    for (int j = top; j < end; ++j) {
      for (int i = j - j % kColumnTile; i < j; ++i) *c.at(i, j) = *c.at(j, i);
    }
  }
}

bool FactorAndSolveKernel(View z, int rows, int size) {
  const Tag d;
  for (int first = 0; first < size; first += kColumnTile) {
    const int top = first - first % StripRows();
    for (int row = top; row < rows; row += StripRows()) {
      SubtractTile(z, {z.data, z.stride}, {z.data, z.stride}, first, row, first);
    }
    // The panel's own 4 by 4 factor, with reciprocals on its diagonal.
    double l[kColumnTile][kColumnTile];
    for (int j = 0; j < kColumnTile; ++j) {
      for (int i = j; i < kColumnTile; ++i) {
        double entry = *z.at(first + i, first + j);
        for (int k = 0; k < j; ++k) entry -= l[i][k] * l[j][k];
        if (i == j && !(entry > 0)) return false;
        l[i][j] = i == j ? 1 / std::sqrt(entry) : entry * l[j][j];
      }
    }
    for (int row = top; row < rows; row += static_cast<int>(hn::Lanes(d))) {
      const auto given = [&](int j) HWY_ATTR { return hn::LoadU(d, z.at(row, first + j)); };
      const auto less = [&](Vector from, Vector solved, double weight)
                            HWY_ATTR { return hn::NegMulAdd(solved, hn::Set(d, weight), from); };
      const auto finish = [&](int j, Vector rest) HWY_ATTR {
        const Vector solved = hn::Mul(rest, hn::Set(d, l[j][j]));
        hn::StoreU(solved, d, z.at(row, first + j));
        return solved;
      };
      const Vector x0 = finish(0, given(0));
      const Vector x1 = finish(1, less(given(1), x0, l[1][0]));
      const Vector x2 = finish(2, less(less(given(2), x0, l[2][0]), x1, l[2][1]));
      finish(3, less(less(less(given(3), x0, l[3][0]), x1, l[3][1]), x2, l[3][2]));
    }
  }
  return true;
}

}  // namespace rivio::dense::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rivio::dense {

std::span<const int> FirstColumns(int count) {
  thread_local std::vector<int> columns;
  while (std::ssize(columns) < count) columns.push_back(static_cast<int>(columns.size()));
  return std::span(columns).first(count);
}

void CombineColumns(ConstView a, int rows, std::span<const int> columns, const ConstView& weights,
                    int count, const View& out) {
  RIVIO_BEST_KERNEL(CombineColumnsKernel)(a, rows, columns, weights, count, out);
}

void SubtractProduct(View c, int rows, int columns, ConstView a, ConstView b, int depth) {
  RIVIO_BEST_KERNEL(SubtractProductKernel)(c, rows, columns, a, b, depth);
}

void AddTiledSquare(View c, Sign sign, std::span<const int> first_rows, const double* tiles,
                    int depth) {
  RIVIO_BEST_KERNEL(AddTiledSquareKernel)(c, sign, first_rows, tiles, depth);
}

void MirrorColumns(View c, int size, int first, int count) {
  RIVIO_BEST_KERNEL(MirrorColumnsKernel)(c, size, first, count);
}

void SubtractSymmetric(View c, int size, ConstView w, int depth) {
  RIVIO_BEST_KERNEL(SubtractSymmetricKernel)(c, size, w, depth);
}

bool FactorAndSolve(View z, int rows, int size) {
  return RIVIO_BEST_KERNEL(FactorAndSolveKernel)(z, rows, size);
}

void Transpose(ConstView a, int rows, int columns, View out) {
  RIVIO_BEST_KERNEL(TransposeKernel)(a, rows, columns, out);
}

}  // namespace rivio::dense
#endif
