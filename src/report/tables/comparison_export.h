#pragma once

#include <string>

#include "comparison/ranking.h"

namespace rivio {

std::string ComparisonText(const Scoreboard& board, const Comparison& comparison);
std::string ComparisonMarkdown(const Scoreboard& board, const Comparison& comparison);
std::string ComparisonLatex(const Scoreboard& board, const Comparison& comparison);
/// A row for each sequence, method and figure.
std::string ComparisonCsv(const Scoreboard& board, const Comparison& comparison);

}  // namespace rivio
