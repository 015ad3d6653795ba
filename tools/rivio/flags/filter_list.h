#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "estimator/estimator.h"
#include "rivio/common/error.h"

namespace rivio::cli {

/// The filters that `--filter` names. Throws InputError for an unknown or repeated one.
inline std::vector<FilterKind> FindFilters(std::span<const std::string> names) {
  std::vector<FilterKind> kinds;
  for (const std::string& name : names) {
    if (std::ranges::count(names, name) > 1) {
      throw InputError("--filter names '" + name + "' twice. Give each filter once.");
    }
    kinds.push_back(FindEstimator(name));
  }
  return kinds;
}

}  // namespace rivio::cli
