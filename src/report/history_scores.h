#pragma once

#include <span>

#include "report/scoreboard.h"
#include "rivio/report/history.h"

namespace rivio {

/// The points, trends and steps of reports that are already in order.
History HistoryOf(std::span<const Scoreboard> boards, const Tolerances& tolerances);

}  // namespace rivio
