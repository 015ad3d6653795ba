#pragma once

#include "report/tables/comparison_tables.h"
#include "rivio/report/history.h"

namespace rivio {

ReportTable TrendTable(const History& history, const HistoryLine& line);
ReportTable StepsTable(const History& history);
Statement HistoryStatement(const History& history);

}  // namespace rivio
