#pragma once

#include <optional>
#include <string>
#include <vector>

#include "comparison/scoreboard.h"

namespace rivio {

struct AcceptRequest {
  std::vector<std::string> sequences;  ///< Empty for all.
  std::string why;
  std::optional<double> time_tolerance;  ///< Without it, other times alone are no change.
};

struct AcceptOutcome {
  Scoreboard baseline;
  std::vector<std::string>
      renewed;  ///< The sequences. If there are none, nothing is to be written.
  std::vector<std::string> notes;
};

/// Puts the runs of `result` into the baseline where they differ from its own, and keeps the rest.
/// Throws InputError for a result that is not whole, or cannot stand beside what is kept.
AcceptOutcome Accept(std::optional<Scoreboard> baseline, Scoreboard result,
                     const AcceptRequest& request);

}  // namespace rivio
