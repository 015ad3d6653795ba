#include "estimator/filter/algebra/dense_simd.h"

#include <cmath>

#include "rivio/common/vector_unit.h"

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

template <int kCount>
void CombineSome(ConstView a, int rows, std::span<const int> columns, ConstView weights, View out) {
  const Tag d;
  for (int row = 0; row < rows; row += StripRows()) {
    MultiplyStrip<kCount>([&](int k) { return a.at(row, columns[k]); }, weights,
                          static_cast<int>(columns.size()),
                          [&](int j, Vector top, Vector bottom) HWY_ATTR {
                            hn::StoreU(top, d, out.at(row, j));
                            hn::StoreU(bottom, d, out.at(row, j) + hn::Lanes(d));
                          });
  }
}

void CombineColumnsKernel(ConstView a, int rows, std::span<const int> columns,
                          const double* weights, int count, View out) {
  for (int j = 0; j < count; j += kColumnTile) {
    const int left = count - j;
    const auto combine = left == 1   ? CombineSome<1>
                         : left == 2 ? CombineSome<2>
                         : left == 3 ? CombineSome<3>
                                     : CombineSome<4>;
    combine(a, rows, columns, {weights + j, count}, {out.at(0, j), out.stride});
  }
}

/// Subtracts from `c` the tile of `w * w^T` that starts at (row, column).
HWY_INLINE void SubtractTile(View c, ConstView w, int depth, int row, int column) {
  const Tag d;
  MultiplyStrip<kColumnTile>([&](int k) { return w.at(row, k); }, {w.at(column, 0), w.stride},
                             depth,
                             [&](int j, Vector top, Vector bottom) HWY_ATTR {
                               double* target = c.at(row, column + j);
                               hn::StoreU(hn::Sub(hn::LoadU(d, target), top), d, target);
                               target += hn::Lanes(d);
                               hn::StoreU(hn::Sub(hn::LoadU(d, target), bottom), d, target);
                             });
}

HWY_INLINE void TransposeTile(ConstView a, View out) {
#if HWY_TARGET == HWY_SCALAR
  for (int i = 0; i < kColumnTile; ++i) {
    for (int j = 0; j < kColumnTile; ++j) *out.at(j, i) = *a.at(i, j);
  }
#else
  const hn::FixedTag<double, 2> pair;
  for (int i = 0; i < kColumnTile; i += 2) {
    for (int j = 0; j < kColumnTile; j += 2) {
      const auto left = hn::LoadU(pair, a.at(i, j));
      const auto right = hn::LoadU(pair, a.at(i, j + 1));
      hn::StoreU(hn::InterleaveLower(pair, left, right), pair, out.at(j, i));
      hn::StoreU(hn::InterleaveUpper(pair, left, right), pair, out.at(j, i + 1));
    }
  }
#endif
}

void TransposeKernel(ConstView a, int rows, int columns, View out) {
  for (int j = 0; j < columns; j += kColumnTile) {
    for (int i = 0; i < rows; i += kColumnTile) {
      TransposeTile({a.at(i, j), a.stride}, {out.at(j, i), out.stride});
    }
  }
}

void SubtractSymmetricKernel(View c, int size, ConstView w, int depth) {
  const int padded = RoundUp(size, kColumnTile);
  for (int row = 0; row < padded; row += StripRows()) {
    for (int column = 0; column < row + StripRows() && column < padded; column += kColumnTile) {
      SubtractTile(c, w, depth, row, column);
    }
  }
  for (int column = kColumnTile; column < padded; column += kColumnTile) {
    for (int row = 0; row < column; row += kColumnTile) {
      TransposeTile({c.at(column, row), c.stride}, {c.at(row, column), c.stride});
    }
  }
}

bool FactorAndSolveKernel(View z, int rows, int size) {
  const Tag d;
  for (int first = 0; first < size; first += kColumnTile) {
    const int top = first - first % StripRows();
    for (int row = top; row < rows; row += StripRows()) {
      SubtractTile(z, {z.data, z.stride}, first, row, first);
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
      for (int j = 0; j < kColumnTile; ++j) {
        Vector entry = hn::LoadU(d, z.at(row, first + j));
        for (int k = 0; k < j; ++k) {
          entry = hn::NegMulAdd(hn::LoadU(d, z.at(row, first + k)), hn::Set(d, l[j][k]), entry);
        }
        hn::StoreU(hn::Mul(entry, hn::Set(d, l[j][j])), d, z.at(row, first + j));
      }
    }
  }
  return true;
}

}  // namespace rivio::dense::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rivio::dense {

void CombineColumns(ConstView a, int rows, std::span<const int> columns, const double* weights,
                    int count, View out) {
  RIVIO_BEST_KERNEL(CombineColumnsKernel)(a, rows, columns, weights, count, out);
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
