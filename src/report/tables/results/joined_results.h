#pragma once

#include <string>
#include <vector>

#include "comparison/scoreboard.h"

namespace rivio {

struct JoinedResults {
  Scoreboard board;
  std::vector<std::string> notices;  ///< For the reader of its tables.
};

/// Results add sequences, methods and seeds to one another. Where two have runs of a method on a
/// sequence that are not just further seeds, each result's name becomes a variant of it. Throws
/// InputError if figures of theirs cannot stand side by side. `boards` is not empty.
JoinedResults JoinResults(std::vector<Scoreboard> boards);

}  // namespace rivio
