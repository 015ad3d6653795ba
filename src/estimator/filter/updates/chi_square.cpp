#include "estimator/filter/updates/chi_square.h"

#include "common/distributions.h"

namespace rivio {

bool ChiSquareGate::Passes(double distance2, int degrees_of_freedom) {
  while (std::ssize(limits_) < degrees_of_freedom) {
    limits_.push_back(ChiSquareQuantile(static_cast<double>(limits_.size() + 1), probability_));
  }
  return distance2 <= limits_[degrees_of_freedom - 1];
}

}  // namespace rivio
