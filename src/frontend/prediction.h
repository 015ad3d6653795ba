#pragma once

#include <optional>

#include "frontend/matchers/matcher.h"

namespace rivio {

/// The request to find a feature after the rotation `R_to_from`. Nothing if it turns out of sight.
std::optional<Match> PredictMatch(int slot, const Eigen::Vector2f& pixel,
                                  const Eigen::Vector3d& ray, const Camera& from, const Camera& to,
                                  const Eigen::Matrix3d& R_to_from);

}  // namespace rivio
