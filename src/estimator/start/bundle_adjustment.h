#pragma once

#include <optional>

#include "estimator/start/motion_window.h"

namespace rivio {

/// Refines the structure by the images and the gyroscope. The accelerometer stays out: where the
/// motion hides the scale, it would shrink the scene until the images' noise had no size.
std::optional<VisualStructure> AdjustBundle(const MotionWindow& window,
                                            const VisualStructure& guess);

}  // namespace rivio
