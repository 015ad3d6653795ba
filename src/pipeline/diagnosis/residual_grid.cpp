#include "pipeline/diagnosis/residual_grid.h"

#include <algorithm>

#include "common/statistics.h"
#include "report/series.h"

namespace rivio {

void ResidualGrid::Add(const UpdateLog::Residual& residual) {
  constexpr size_t kLargestSample = 256;
  if (!residual.residual_px.allFinite()) return;
  const auto place = [&](int axis, int cells) {
    return static_cast<size_t>(
        std::clamp(residual.pixel[axis] / size_px_[axis] * cells, 0.0, cells - 1.0));
  };
  Cell& cell = cells_[place(1, kRows) * kColumns + place(0, kColumns)];
  if (cell.seen++ % cell.stride != 0) return;
  cell.sample_px.emplace_back(residual.residual_px.cast<float>());
  if (cell.sample_px.size() < kLargestSample) return;
  cell.sample_px = Thinned(cell.sample_px, kLargestSample / 2);
  cell.stride *= 2;
}

ResidualPlot ResidualGrid::Plot() const {
  constexpr size_t kSmallestSample = 20;
  ResidualPlot plot;
  auto cell = cells_.begin();
  for (int row = 0; row < kRows; ++row) {
    for (int column = 0; column < kColumns; ++column) {
      std::vector<Eigen::Vector2f> sample_px = (cell++)->sample_px;
      if (sample_px.size() < kSmallestSample) continue;
      const auto median_px = [&sample_px](int axis) {
        const float median =
            Median(sample_px, [axis](const Eigen::Vector2f& r) { return r[axis]; });
        return RoundDecimals(median, 3);
      };
      plot.u_px.push_back(RoundDecimals((column + 0.5) / kColumns * size_px_.x(), 0));
      plot.v_px.push_back(RoundDecimals((row + 0.5) / kRows * size_px_.y(), 0));
      plot.du_px.push_back(median_px(0));
      plot.dv_px.push_back(median_px(1));
    }
  }
  return plot;
}

}  // namespace rivio
