#pragma once

#include <string>
#include <vector>

#include "comparison/verdicts/ranking.h"

namespace rivio {

/// What a reader must know beside any table of the result.
std::vector<std::string> TableNoticesOf(const Scoreboard& board);

/// For a terminal. Empty where no method has a rival.
std::string VerdictsText(const Comparison& comparison);

std::string ComparisonText(const Scoreboard& board, const Comparison& comparison);
std::string ComparisonMarkdown(const Scoreboard& board, const Comparison& comparison);
std::string ComparisonLatex(const Scoreboard& board, const Comparison& comparison);
/// A row for each sequence, method and figure.
std::string ComparisonCsv(const Scoreboard& board, const Comparison& comparison);

}  // namespace rivio
