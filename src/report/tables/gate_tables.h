#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "report/gate.h"
#include "report/tables/comparison_tables.h"

namespace rivio {

std::string SequenceNameOf(const GateCase& gate_case);

using CheckFilter = std::function<bool(const GateCase&, const GateCheck&)>;

ReportTable ChecksTable(const std::string& title, const GateResult& result,
                        const CheckFilter& wanted);

/// What a reader needs, the most pressing first.
std::vector<ReportTable> GateTables(const GateResult& result);

Statement GateStatement(const GateResult& result);

/// Two sentences on the worst case that did not pass: where its error grew, and what differs. Empty
/// if there is none, or a side lacks its curves.
std::string WhereItGotWorse(const GateResult& result);

std::string DescribeSide(std::string_view role, const GateSide& side);

}  // namespace rivio
