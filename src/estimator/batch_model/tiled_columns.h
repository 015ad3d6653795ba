#pragma once

#include <vector>

#include "estimator/filter/algebra/padded_matrix.h"

namespace rivio::batch {

inline constexpr int kTileRows = dense::kColumnTile;

/// Some columns over the rows of the front, as dense::AddTiledSquare takes them.
struct TiledColumns {
  int depth = 0;
  std::vector<int> first_rows;
  std::vector<double> tiles;

  /// Keeps the tiles that are not zero.
  void Pack(dense::ConstView columns, int rows, int count) {
    const auto tile_at = [&](int row) {
      return Eigen::Map<const Tile, 0, Eigen::OuterStride<>>(columns.at(row, 0), kTileRows, count,
                                                             Eigen::OuterStride<>(columns.stride));
    };
    depth = count;
    first_rows.clear();
    for (int row = 0; row < rows; row += kTileRows) {
      if (tile_at(row).cwiseAbs().sum() != 0) first_rows.push_back(row);
    }
    tiles.resize(first_rows.size() * kTileRows * depth);
    for (size_t i = 0; i < first_rows.size(); ++i)
      Tile::Map(&tiles[i * kTileRows * depth], kTileRows, depth) = tile_at(first_rows[i]);
  }

  Eigen::MatrixXd Unpacked(int rows) const {
    Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(rows, depth);
    for (size_t i = 0; i < first_rows.size(); ++i)
      columns.middleRows<kTileRows>(first_rows[i]) = TileAt(i);
    return columns;
  }

  Eigen::VectorXd TransposedTimes(const Eigen::VectorXd& x) const {
    Eigen::VectorXd product = Eigen::VectorXd::Zero(depth);
    for (size_t i = 0; i < first_rows.size(); ++i)
      product += TileAt(i).transpose().lazyProduct(x.segment<kTileRows>(first_rows[i]));
    return product;
  }

  void AddSquareTo(PaddedMatrix& matrix, dense::Sign sign) const {
    dense::AddTiledSquare(matrix.view(), sign, first_rows, tiles.data(), depth);
  }

 private:
  using Tile = Eigen::Matrix<double, kTileRows, Eigen::Dynamic>;

  Eigen::Map<const Tile> TileAt(size_t i) const {
    return {&tiles[i * kTileRows * depth], kTileRows, depth};
  }
};

}  // namespace rivio::batch
