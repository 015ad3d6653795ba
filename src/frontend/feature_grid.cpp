#include "frontend/feature_grid.h"

#include <algorithm>
#include <cmath>

namespace rivio {
namespace {

constexpr int kEdgeMarginPx = 12;
constexpr int kMinCellSidePx = 8;

}  // namespace

FeatureGrid::FeatureGrid(int width, int height, int cell_count, const Eigen::Vector2f& offset)
    : usable_(Eigen::Vector2i::Constant(kEdgeMarginPx),
              Eigen::Vector2i(width - 1 - kEdgeMarginPx, height - 1 - kEdgeMarginPx)),
      side_px_(std::max(kMinCellSidePx, static_cast<int>(std::sqrt(width * height / cell_count)))),
      shift_px_((offset * side_px_).cast<int>()),
      columns_((width + shift_px_.x()) / side_px_ + 1),
      rows_((height + shift_px_.y()) / side_px_ + 1),
      first_(size(), -1) {}

void FeatureGrid::Clear() {
  std::ranges::fill(first_, -1);
  occupants_.clear();
}

Eigen::Array2i FeatureGrid::ColumnAndRowOf(const Eigen::Vector2f& pixel) const {
  const Eigen::Array2f centre = (pixel.cast<int>() + shift_px_).cast<float>().array() + 0.5F;
  const Eigen::Array2i cell = (centre / static_cast<float>(side_px_)).cast<int>();
  return {std::clamp(cell.x(), 0, columns_ - 1), std::clamp(cell.y(), 0, rows_ - 1)};
}

int FeatureGrid::CellOf(const Eigen::Vector2f& pixel) const {
  const Eigen::Array2i cell = ColumnAndRowOf(pixel);
  return cell.y() * columns_ + cell.x();
}

void FeatureGrid::Occupy(const Eigen::Vector2f& pixel) {
  int& first = first_[CellOf(pixel)];
  occupants_.push_back({pixel, first});
  first = static_cast<int>(occupants_.size()) - 1;
}

bool FeatureGrid::HasNeighbour(const Eigen::Vector2f& pixel, float cells) const {
  const float radius_px = cells * static_cast<float>(side_px_);
  const Eigen::Array2i first = ColumnAndRowOf(pixel.array() - radius_px);
  const Eigen::Array2i last = ColumnAndRowOf(pixel.array() + radius_px);
  for (int row = first.y(); row <= last.y(); ++row) {
    for (int column = first.x(); column <= last.x(); ++column) {
      for (int i = first_[row * columns_ + column]; i >= 0; i = occupants_[i].next) {
        if ((occupants_[i].pixel - pixel).squaredNorm() < radius_px * radius_px) return true;
      }
    }
  }
  return false;
}

Eigen::AlignedBox2i FeatureGrid::Bounds(int cell) const {
  const Eigen::Vector2i corner =
      side_px_ * Eigen::Vector2i(cell % columns_, cell / columns_) - shift_px_;
  return usable_.intersection({corner, Eigen::Vector2i(corner.array() + side_px_ - 1)});
}

}  // namespace rivio
