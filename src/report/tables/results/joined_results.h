#pragma once

#include <string>
#include <vector>

#include "comparison/scoreboard.h"

namespace rivio {

struct JoinedResults {
  Scoreboard board;
  std::vector<std::string> notices;  ///< For the reader of its tables.
};

/// A name for each result. They are empty unless two have runs of a method on a sequence that are
/// not just further seeds. Throws InputError if figures of theirs cannot stand side by side.
std::vector<std::string> NamesForJoining(const std::vector<Scoreboard>& boards);

/// Results add sequences, methods and seeds to one another, and the name of each becomes a variant
/// of its methods. `boards` is not empty.
JoinedResults JoinResults(std::vector<Scoreboard> boards);

}  // namespace rivio
