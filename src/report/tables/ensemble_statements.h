#pragma once

#include <vector>

#include "report/tables/comparison_tables.h"
#include "rivio/evaluation/ensemble.h"

namespace rivio {

/// For each filter, whether both its NEES agree with their ideals. The runs are independent, so the
/// scatter of their means gives an interval, however long errors persist within a run.
std::vector<Statement> ConsistencyStatements(const MonteCarloResult& result);

}  // namespace rivio
