#pragma once

#include "estimator/filter/filter_state.h"

namespace rivio {

/// What no state of a working filter passes.
class StateLimits {
 public:
  StateLimits(const ImuNoise& noise, int64_t start_ns) : noise_(noise), start_ns_(start_ns) {}

  /// Throws FilterDiverged.
  void Check(int64_t t_ns, const FilterState& state) const;

 private:
  ImuNoise noise_;
  int64_t start_ns_;
};

}  // namespace rivio
