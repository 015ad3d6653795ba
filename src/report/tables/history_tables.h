#pragma once

#include "report/history.h"
#include "report/tables/comparison_tables.h"

namespace rivio {

ReportTable TrendTable(const History& history, const HistoryLine& line);
ReportTable StepsTable(const History& history);
Statement HistoryStatement(const History& history);

}  // namespace rivio
