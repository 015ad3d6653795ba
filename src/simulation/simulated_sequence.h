#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <vector>

#include "rivio/simulation/simulator.h"

namespace rivio {

struct SimulatedSequenceOptions {
  uint64_t seed = 0;
  bool images = true;  ///< If not, simulated tracks go to `mav0/tracks.csv`.
  int threads = 1;     ///< The files do not depend on it.
  std::function<void(double fraction_done)> progress;
  std::vector<std::filesystem::path> inputs = {};  ///< The files that the simulator was made from.
};

/// Writes `folder/mav0` in the ASL layout, whole or not at all. It replaces an earlier simulated
/// sequence, and throws InputError rather than touch any other, or one that was edited.
void WriteSimulatedSequence(const Simulator& simulator, const std::filesystem::path& folder,
                            const SimulatedSequenceOptions& options);

}  // namespace rivio
