#pragma once

#include <span>

#include "comparison/history.h"
#include "comparison/scoreboard.h"

namespace rivio {

/// The points, trends and steps of reports that are already in order.
History HistoryOf(std::span<const Scoreboard> boards, const Tolerances& tolerances);

}  // namespace rivio
