#pragma once

#include <string>

#include "report/history.h"

namespace rivio {

std::string HistoryPage(const History& history);

}  // namespace rivio
