#pragma once

#include <cstddef>
#include <span>

/// The dense kernels of the Kalman update, for the widest vectors that the CPU has.
/// Eigen cannot do this for us: it picks its instruction set at compile time.
namespace rivio::dense {

/// Kernels work on whole tiles, so matrices are padded with zeros to multiples of these.
inline constexpr int kRowTile = 16;
inline constexpr int kColumnTile = 4;

constexpr int RoundUp(int size, int tile) {
  return (size + tile - 1) / tile * tile;
}

/// Column-major memory.
template <typename Scalar>
struct Strided {
  Scalar* data;
  std::ptrdiff_t stride;

  Scalar* at(std::ptrdiff_t row, std::ptrdiff_t column) const {
    return data + row + column * stride;
  }
};
using View = Strided<double>;
using ConstView = Strided<const double>;

/// The numbers from zero up to `count`, for CombineColumns. They last until the thread's next call.
std::span<const int> FirstColumns(int count);

/// `out = a(:, columns) * weights^T`. `weights` is `count` by `columns.size()`, and needs no
/// padding.
void CombineColumns(ConstView a, int rows, std::span<const int> columns, const ConstView& weights,
                    int count, const View& out);

/// The same for weights whose columns follow each other without a gap.
inline void CombineColumns(ConstView a, int rows, std::span<const int> columns,
                           const double* weights, int count, View out) {
  CombineColumns(a, rows, columns, {weights, count}, count, out);
}

/// `c -= a * b^T` for a `c` of `rows` by `columns`, and `a` and `b` of `depth` columns.
void SubtractProduct(View c, int rows, int columns, ConstView a, ConstView b, int depth);

/// `c -= w * w^T` for a symmetric `c` of `size` rows and a `w` of `depth` columns. Only the lower
/// triangle of `c` is read, and both are written.
void SubtractSymmetric(View c, int size, ConstView w, int depth);

enum class Sign { kPlus, kMinus };

/// `c += sign * w * w^T` on and below the diagonal, for a `w` of `depth` columns that is zero but
/// in some tiles of kColumnTile rows. These begin at `first_rows`, which rise, and lie one after
/// the other in `tiles`, each column by column.
void AddTiledSquare(View c, Sign sign, std::span<const int> first_rows, const double* tiles,
                    int depth);

/// Copies `count` columns of the square `c`, from `first` on, into the rows of the same numbers.
/// Where those cross, `c` is symmetric already.
void MirrorColumns(View c, int size, int first, int count);

/// `z` holds a positive definite S in its first `size` rows and columns, and a B in rows below it.
/// Replaces the lower triangle of S by its Cholesky factor L, and B by `B L^-T`.
/// Returns false if S is not positive definite.
bool FactorAndSolve(View z, int rows, int size);

/// `out = a^T`, where `a` has `rows` by `columns` entries. Both are multiples of kColumnTile.
void Transpose(ConstView a, int rows, int columns, View out);

}  // namespace rivio::dense
