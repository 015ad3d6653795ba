#pragma once

#include <vector>

namespace rivio {

/// The test that keeps outliers from an update.
class ChiSquareGate {
 public:
  explicit ChiSquareGate(double probability) : probability_(probability) {}

  /// Whether a squared Mahalanobis distance is plausible for its degrees of freedom.
  bool Passes(double distance2, int degrees_of_freedom);

 private:
  double probability_;
  std::vector<double> limits_;  ///< For 1, 2, ... degrees of freedom, as far as needed so far.
};

}  // namespace rivio
