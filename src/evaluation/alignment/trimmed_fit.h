#pragma once

#include <span>
#include <vector>

#include "rivio/evaluation/alignment.h"

namespace rivio {

/// Just over half of the matches, and at most some thousands: those that one alignment fits best
/// (least trimmed squares; Rousseeuw and Van Driessen, Data Mining and Knowledge Discovery 12,
/// 2006). The rest may be anywhere. `kind` is one that FitsPositions.
std::vector<PoseMatch> BestFittingHalf(std::span<const PoseMatch> matches, AlignmentKind kind);

}  // namespace rivio
