#include "estimator/batch_model/track_weights.h"

#include <algorithm>
#include <cmath>

#include "common/statistics.h"
#include "estimator/batch_model/factors/track_factor.h"
#include "estimator/track_errors.h"

namespace rivio::batch {
namespace {

constexpr double kLeastSigmaPx = 0.02;
/// Real tracks share errors, of the lens and the shutter, that no residual shows. Believed any more
/// firmly, they bend a flat scene into a bowl, and with it a scale that the IMU holds but weakly.
constexpr double kCautiousSigmaPx = 0.15;
constexpr double kRejectedTimesTypical = 10;
constexpr double kMostCorrelation = 0.9;

/// Sums over a landmark's reprojection errors.
struct ErrorSums {
  double first = 0;     ///< Of the squares of those without a predecessor.
  double later = 0;     ///< Of the squares of the others.
  double earlier = 0;   ///< Of the squares of their predecessors.
  double products = 0;  ///< Of their products with their predecessors.
  double freedom = 0;   ///< Zero if the landmark is rejected or out of sight.

  double Variance(double correlation) const {
    return ((1 - correlation * correlation) * first + later - 2 * correlation * products +
            correlation * correlation * earlier) /
           freedom;
  }
};

ErrorSums SumErrors(const Graph& graph, const Landmark& landmark) {
  ErrorSums sums;
  if (landmark.rejected) return sums;
  std::vector<Eigen::Vector2d> errors;
  for (const Measurement& measurement : landmark.measurements) {
    // These come last, and have a sigma of their own.
    if (measurement.loop >= 0) break;
    auto error = ReprojectionError(graph, landmark, measurement);
    if (!error || !error->allFinite()) return {};
    *error *= measurement.weight;
    errors.push_back(*error);
    sums.freedom += 2;
    if (measurement.predecessor < 0) {
      sums.first += error->squaredNorm();
      continue;
    }
    sums.later += error->squaredNorm();
    sums.earlier += errors[measurement.predecessor].squaredNorm();
    sums.products += error->dot(errors[measurement.predecessor]);
  }
  sums.freedom -= 3;
  return sums;
}

/// The median over the tracks that are long enough to show it.
double MeasureCorrelation(std::span<const ErrorSums> tracks) {
  constexpr double kLeastFreedom = 13;
  std::vector<double> correlations;
  for (const ErrorSums& sums : tracks) {
    if (sums.freedom < kLeastFreedom || sums.later == 0) continue;
    // Fitting the landmark removes the errors' mean, which lowers the correlation of a short
    // series.
    const double measured = 2 * sums.products / (sums.later + sums.earlier);
    correlations.push_back(measured + (1 + 3 * std::max(measured, 0.0)) * 2 / sums.freedom);
  }
  return correlations.empty() ? 0 : std::clamp(Median(correlations), 0.0, kMostCorrelation);
}

/// The variance of the median track.
double TypicalVariance(std::span<const ErrorSums> tracks, double correlation) {
  std::vector<double> variances;
  for (const ErrorSums& sums : tracks) {
    if (sums.freedom < 3) continue;
    const double median_of_chi_square = std::pow(1 - 2 / (9 * sums.freedom), 3);
    variances.push_back(sums.Variance(correlation) / median_of_chi_square);
  }
  return variances.empty() ? 1 : Median(variances);
}

}  // namespace

void WeighTracks(const EstimatorInput& input, Graph& graph) {
  const EstimatorOptions& options = input.options;
  const double pixel_scale = PixelScales(input.rig, options).noise;
  std::vector<ErrorSums> tracks;
  tracks.reserve(graph.landmarks.size());
  for (const Landmark& landmark : graph.landmarks) tracks.push_back(SumErrors(graph, landmark));

  graph.track_autocorrelation = options.track_drift > 0 ? MeasureCorrelation(tracks) : 0;
  const double typical_px =
      std::max(std::sqrt(TypicalVariance(tracks, graph.track_autocorrelation)),
               pixel_scale * (options.track_drift > 0 && !graph.scale_is_firm ? kCautiousSigmaPx
                                                                              : kLeastSigmaPx));
  graph.typical_sigma_px = typical_px;
  const double limit_px =
      std::max(kRejectedTimesTypical * typical_px, pixel_scale * options.max_track_sigma_px);
  for (size_t i = 0; i < tracks.size(); ++i) {
    Landmark& landmark = graph.landmarks[i];
    const ErrorSums& sums = tracks[i];
    landmark.rejected = sums.freedom <= 0;
    if (landmark.rejected) continue;
    // Only an excess beyond chance counts.
    const double own_px =
        std::sqrt(sums.Variance(graph.track_autocorrelation) / (1 + std::sqrt(2 / sums.freedom)));
    landmark.rejected = !(own_px < limit_px);
    landmark.sigma_px = std::max(own_px, typical_px);
  }
}

}  // namespace rivio::batch
