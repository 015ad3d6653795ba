#pragma once

#include <vector>

#include "estimator/filter/update_log.h"
#include "rivio/report/diagnosis.h"

namespace rivio {

/// Gathers residuals by their place in the image, in memory that does not grow with their number.
class ResidualGrid {
 public:
  ResidualGrid(int width_px, int height_px) : size_px_(width_px, height_px) {}

  void Add(const UpdateLog::Residual& residual);
  ResidualPlot Plot() const;

 private:
  static constexpr int kColumns = 10;
  static constexpr int kRows = 7;

  struct Cell {
    std::vector<Eigen::Vector2f> sample_px;  ///< One residual in each `stride`.
    size_t stride = 1;
    size_t seen = 0;
  };

  Eigen::Vector2d size_px_;
  std::vector<Cell> cells_ = std::vector<Cell>(size_t{kColumns} * kRows);
};

}  // namespace rivio
