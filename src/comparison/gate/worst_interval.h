#pragma once

#include <array>
#include <optional>

#include "rivio/evaluation/run_score.h"

namespace rivio {

/// The 8 s, or three steps of a long recording, in which the relative error grew most. Nothing
/// unless both have a curve and it grew somewhere.
std::optional<std::array<double, 2>> WorstInterval(const ErrorGrowth& before,
                                                   const ErrorGrowth& after);

}  // namespace rivio
