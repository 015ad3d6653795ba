#pragma once

#include <vector>

#include "report/tables/comparison_tables.h"

namespace rivio {

/// As in "-6.2% to +4.3%".
std::string FormatInterval(const Figure& figure, const ChangeInterval& interval);

/// The verdicts on position, rotation and consistency, with a row for each method that has a rival.
ReportTable VerdictTable(const Ranking& ranking);

/// What the four verdicts mean.
std::string VerdictLegend();

/// For each filter, its variants against the defaults.
std::vector<ReportTable> SweepTables(const Sweep& sweep);
std::vector<Statement> SweepStatements(const Sweep& sweep);

}  // namespace rivio
