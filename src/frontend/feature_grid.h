#pragma once

#include <Eigen/Geometry>
#include <vector>

namespace rivio {

/// Spreads features over an image: square cells, of which only the empty ones get new features.
class FeatureGrid {
 public:
  /// `offset`, in [0, 1) of a cell on each axis, shifts the cells up and left.
  FeatureGrid(int width, int height, int cell_count, const Eigen::Vector2f& offset);

  void Clear();
  void Occupy(const Eigen::Vector2f& pixel);

  /// Whether some occupant is nearer than `cells` times the side of a cell; `cells` is at most 1.
  bool HasNeighbour(const Eigen::Vector2f& pixel, float cells) const;

  int size() const { return columns_ * rows_; }
  int CellOf(const Eigen::Vector2f& pixel) const;
  bool IsEmpty(int cell) const { return first_[cell] < 0; }

  /// The cell's pixels, without those near the image's edge. It may be empty.
  Eigen::AlignedBox2i Bounds(int cell) const;

 private:
  struct Occupant {
    Eigen::Vector2f pixel;
    int next;  ///< In the same cell, or -1.
  };

  Eigen::Array2i ColumnAndRowOf(const Eigen::Vector2f& pixel) const;

  Eigen::AlignedBox2i usable_;
  int side_px_;
  Eigen::Vector2i shift_px_;
  int columns_;
  int rows_;
  std::vector<int> first_;  ///< Each cell's first occupant, or -1.
  std::vector<Occupant> occupants_;
};

}  // namespace rivio
