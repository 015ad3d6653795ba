#include "common/distributions.h"

#include <algorithm>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

namespace rivio {
namespace {

using DoublePolicy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

}  // namespace

double ChiSquareQuantile(double degrees_of_freedom, double probability) {
  return quantile(boost::math::chi_squared_distribution<double, DoublePolicy>(degrees_of_freedom),
                  probability);
}

double StudentQuantile(double degrees_of_freedom, double tail_probability) {
  // Rounding down errs on the safe side, and whole degrees have much faster formulas.
  const double whole = std::max(1.0, std::floor(degrees_of_freedom + 1e-9));
  const boost::math::students_t_distribution<double, DoublePolicy> student(whole);
  return quantile(complement(student, tail_probability));
}

double FisherQuantile(double freedom_above, double freedom_below, double tail_probability) {
  const boost::math::fisher_f_distribution<double, DoublePolicy> fisher(freedom_above,
                                                                        freedom_below);
  return quantile(complement(fisher, tail_probability));
}

double NormalQuantile(double tail_probability) {
  const boost::math::normal_distribution<double, DoublePolicy> normal;
  return quantile(complement(normal, tail_probability));
}

}  // namespace rivio
