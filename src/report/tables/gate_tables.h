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

/// Those of the result, and how large a worsening it could have missed.
std::vector<std::string> GateNotes(const GateResult& result);

std::string DescribeSide(std::string_view role, const GateSide& side);

}  // namespace rivio
