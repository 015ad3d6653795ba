#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>

#include "rivio/comparison/run_facts.h"

namespace rivio {

/// The version and commit of this build.
Provenance ThisBuild(std::string label = {});

/// All that differs between two makings of the same report.
struct ProcessTiming {
  std::string created_utc;  ///< As in "2025-03-14T09:26:53Z".
  double wall_s = 0;
  double cpu_s = 0;
  double peak_memory_mb = 0;
  int threads = 0;
};

/// Adds the date and this process's CPU time and peak memory so far.
ProcessTiming MeasureProcess(double wall_s, int threads);

}  // namespace rivio
