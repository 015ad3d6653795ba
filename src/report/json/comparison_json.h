#pragma once

#include <string>

#include "comparison/verdicts/ranking.h"

namespace rivio {

std::string ComparisonJson(const Comparison& comparison);

}  // namespace rivio
