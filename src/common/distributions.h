#pragma once

namespace rivio {

/// What a chi-square variable stays below with that probability.
double ChiSquareQuantile(double degrees_of_freedom, double probability);

/// What Student's t and the standard normal exceed with that probability.
double StudentQuantile(double degrees_of_freedom, double tail_probability);
double NormalQuantile(double tail_probability);

/// Likewise for the ratio of two variances.
double FisherQuantile(double freedom_above, double freedom_below, double tail_probability);

}  // namespace rivio
