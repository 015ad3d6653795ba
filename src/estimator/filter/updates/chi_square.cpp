#include "estimator/filter/updates/chi_square.h"

#include <boost/math/distributions/chi_squared.hpp>

namespace rivio {

bool ChiSquareGate::Passes(double distance2, int degrees_of_freedom) {
  while (std::ssize(limits_) < degrees_of_freedom) {
    const boost::math::chi_squared distribution(static_cast<double>(limits_.size() + 1));
    limits_.push_back(boost::math::quantile(distribution, probability_));
  }
  return distance2 <= limits_[degrees_of_freedom - 1];
}

}  // namespace rivio
