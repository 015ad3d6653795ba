#pragma once

#include <string>

#include "comparison/ranking.h"

namespace rivio {

std::string ComparisonJson(const Comparison& comparison);

}  // namespace rivio
