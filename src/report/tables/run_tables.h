#pragma once

#include <span>

#include "report/tables/table.h"
#include "rivio/report/run_report.h"

namespace rivio {

ReportTable AdaptationsTable(const RunReport& report);
ReportTable SharesWithinTable(const RunReport& report);
ReportTable BreaksTable(const RunReport& report);
ReportTable MapsTable(const RunReport& report);

/// Each run's innovations and adjusted NEES, with what was fitted to the reference.
ReportTable ConsistencyTable(std::span<const RunRecord* const> runs);

/// What the programs of other systems took, as medians over their runs.
ReportTable ProgramsTable(const RunReport& report);

/// How each run started, tracked and ended.
ReportTable RunsTable(std::span<const RunRecord* const> runs);

/// The milliseconds that each stage took for a frame.
ReportTable StagesTable(std::span<const RunRecord* const> runs, int64_t frames);

}  // namespace rivio
