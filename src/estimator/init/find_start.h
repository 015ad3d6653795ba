#pragma once

#include <optional>
#include <span>

#include "rivio/estimator/initialiser.h"

namespace rivio {

/// Runs the initialiser over frames that are all at hand. Without a result, ask it for the
/// obstacle.
inline std::optional<Initialisation> FindStart(Initialiser& initialiser,
                                               std::span<const TrackedFrame> frames) {
  for (const TrackedFrame& frame : frames) {
    if (std::optional<Initialisation> found = initialiser.AddFrame(frame)) return found;
  }
  return initialiser.Finish();
}

}  // namespace rivio
