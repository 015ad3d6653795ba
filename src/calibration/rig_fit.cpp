#include "calibration/rig_fit.h"

#include <algorithm>

#include "calibration/noise/noise_levels.h"
#include "estimator/track_errors.h"

namespace rivio {
namespace {

using batch::Adjustment;
using batch::Retry;
using batch::RigGroup;

/// In tolerances, how far from its guess a parameter is looked for.
constexpr double kSearchWidth = 16;

/// No width for the groups that keep their given values. The parameters of the lenses and the
/// rotation between them make up for each other, so they change together.
GroupWidths OnlyChanged(const GroupWidths& widths) {
  GroupWidths changed(0);
  for (const RigGroup group : batch::AllRigGroups()) {
    if (widths.Departs(group) || (widths.LensDeparts() && IsOfLens(group)))
      changed[group] = widths[group];
  }
  return changed;
}

constexpr std::array kRefinedByFilters = {RigGroup::kDistortion, RigGroup::kRotation,
                                          RigGroup::kLeverArm, RigGroup::kPairRotation,
                                          RigGroup::kTimeOffset};

class RigFitter {
 public:
  RigFitter(const EstimatorInput& input, batch::SeededGraph seeded, const RigFitOptions& options)
      : input_(input),
        options_(options),
        adjustment_(input, std::move(seeded), options.on_step),
        graph_(adjustment_.graph),
        rig_(adjustment_.rig),
        tolerances_(rig_, graph_, input.imu) {}

  RigFit Run(const RigGuess& guess) {
    SetTolerances({});
    SolveWithoutScale(guess);
    const SeededScale scale = SeedScale(input_, graph_);
    if (scale.accelerometer_is_reversed) return {graph_, rig_, scale};
    SetTolerances(scale);
    SolveWithScale();
    SetTolerances(scale);
    const bool is_sound = IsSound();
    GroupWidths widths = Test();
    if (options_.only_tests || !is_sound)
      return {graph_, rig_, scale, widths, {}, {}, is_sound, Noise()};
    // The test took the likelihood for a quadratic, which it is only near the values that it chose.
    rig_.prior = PriorOf(rig_, tolerances_, widths);
    adjustment_.Settle();
    widths = Test();
    return Conclude(scale, widths);
  }

 private:
  void FreeAll() {
    GroupWidths widths(kSearchWidth);
    widths[RigGroup::kClockDrift] *= 4;
    rig_.prior.sigmas = Widened(rig_, tolerances_, widths);
    rig_.Part(RigGroup::kLensShape, rig_.prior.sigmas) =
        rig_.Part(RigGroup::kLensShape, tolerances_.of_artefact);
  }

  /// The images and the gyroscope alone. The first steps find the path, with the rig held.
  void SolveWithoutScale(const RigGuess& guess) {
    constexpr int kStepsEach = 3;
    constexpr int kMostRounds = 10;
    constexpr int kFewestRounds = 2;
    const std::vector<int64_t>& knots_ns = graph_.clock.stamps_ns;
    rig_.Apply(rig_.ValuesOf(guess.rig, guess.clock.OffsetS(knots_ns.front()),
                             guess.clock.OffsetS(knots_ns.back())),
               graph_);
    rig_.prior.means = rig_.values();
    for (size_t i = 0; i < guess.rig.cameras.size(); ++i)
      graph_.lens_shapes[i] = batch::LensShapes(guess.rig.cameras[i].model);
    SeedByGyroscope(input_.imu, guess.gyro_bias_radps, graph_);
    adjustment_.Solve(kStepsEach);
    FreeAll();
    for (const RigGroup group : {RigGroup::kLeverArm, RigGroup::kAccelMatrix, RigGroup::kBaseline,
                                 RigGroup::kPairPosition})
      rig_.Part(group, rig_.prior.sigmas).setZero();
    for (int round = 0; round < kMostRounds; ++round) {
      const double sigma_px = graph_.typical_sigma_px;
      adjustment_.Reweigh(Retry::kRejected);
      if (round >= kFewestRounds && sigma_px < 2 * graph_.typical_sigma_px && HasFineTracks())
        break;
      if (round >= kFewestRounds && sigma_px < batch::kSteadyNoiseRatio * graph_.typical_sigma_px)
        break;
      adjustment_.Solve(kStepsEach);
    }
  }

  /// For the noise that the graph has now.
  void SetTolerances(const SeededScale& scale) {
    constexpr double kHiddenScaleSigma = 0.05;
    tolerances_ = Tolerances(rig_, graph_, input_.imu);
    if (options_.only_clock)
      tolerances_.of_calibration.head(rig_.FirstOf(RigGroup::kTimeOffset)).setZero();
    // Only the accelerometer can contradict a baseline. Where the motion hides the scale, it would
    // shrink the scene until the images' noise had no size.
    if (scale.sigma > kHiddenScaleSigma) {
      for (const RigGroup group : {RigGroup::kBaseline, RigGroup::kPairPosition})
        rig_.Part(group, tolerances_.of_calibration).setZero();
    } else {
      rig_.Part(RigGroup::kBaseline, tolerances_.of_artefact).setConstant(scale.sigma);
    }
  }

  /// The scale that was seeded is one for all, so the accelerometer is brought in gently.
  void SolveWithScale() {
    constexpr double kGentleNoiseFactor = 3;
    FreeAll();
    for (const double factor : {kGentleNoiseFactor, 1.0}) {
      graph_.accel_noise_factor = factor;
      adjustment_.Reweigh(Retry::kRejected);
      if (factor > 1) adjustment_.Solve(2);
    }
    adjustment_.Settle();
  }

  ImuNoise Noise() const { return FittedToResiduals(graph_, adjustment_.imu_misfit()); }

  bool HasFineTracks() const {
    constexpr double kCoarsestSigmaPx = 1.5;
    return graph_.typical_sigma_px <
           kCoarsestSigmaPx * PixelScales(graph_.rig, input_.options).noise;
  }

  bool IsSound() const {
    const auto rejected = std::ranges::count(graph_.landmarks, true, &batch::Landmark::rejected);
    return HasFineTracks() && 2 * rejected < std::ssize(graph_.landmarks);
  }

  GroupWidths Test() {
    likelihood_ = adjustment_.MakeProblem().FindRigLikelihood();
    const batch::RigPosterior posterior = likelihood_.Under(rig_.prior);
    const double dispersion = std::max(likelihood_.Dispersion(posterior), 1.0);
    likelihood_ = likelihood_.Discounted(dispersion);
    return TestDepartures(likelihood_.Discounted(options_.unseen_dispersion), rig_, tolerances_,
                          options_.least_widths, options_.log_odds);
  }

  /// The values that depart are those that go best with what the filters will have of the others.
  RigFit Conclude(const SeededScale& scale, const GroupWidths& widths) {
    const GroupWidths changed = OnlyChanged(widths);
    GroupWidths estimated = changed;
    for (const RigGroup group : kRefinedByFilters) estimated[group] = widths[group];
    const batch::RigPrior prior = PriorOf(rig_, tolerances_, estimated);
    const batch::RigPosterior posterior = likelihood_.Under(prior);
    const Eigen::VectorXd measured = likelihood_.MeasuredVariances(posterior);
    const Eigen::VectorXd own = Widened(rig_, tolerances_, changed);
    const Eigen::ArrayX<bool> is_determined = FindDetermined();
    Eigen::VectorXd values = Eigen::VectorXd::Zero(rig_.size());
    Eigen::VectorXd sigmas = values;
    for (int i = 0; i < rig_.size(); ++i) {
      if (own[i] == 0) continue;
      double of_priors = 0;
      for (int j = 0; j < rig_.size(); ++j) {
        if (prior.sigmas[j] > 0)
          of_priors += std::pow(posterior.covariance(i, j) / prior.sigmas[j], 2);
      }
      // The periods' scatter misses errors that outlast them, and the model's noise is cautious.
      const double variance =
          of_priors + std::max(measured[i], (posterior.covariance(i, i) - of_priors) / 2);
      const double share = std::pow(own[i] / prior.sigmas[i], 2);  // The rest is an artefact.
      values[i] = share * posterior.values[i];
      sigmas[i] =
          std::sqrt(share * share * variance + share * std::pow(tolerances_.of_artefact[i], 2));
    }
    rig_.Part(RigGroup::kLensShape, values) = rig_.Part(RigGroup::kLensShape, posterior.values);
    for (int i = rig_.FirstOf(RigGroup::kLeverArm); i < rig_.FirstOf(RigGroup::kPairRotation);
         ++i) {
      if (!is_determined[i]) values[i] = 0;
    }
    rig_.Apply(values, graph_);
    rig_.prior.sigmas = own;
    return {graph_, rig_, scale, widths, sigmas, is_determined, IsSound(), Noise()};
  }

  /// Where the measurements at least halve the range that was searched.
  Eigen::ArrayX<bool> FindDetermined() const {
    const GroupWidths searched(kSearchWidth);
    return likelihood_.Under(PriorOf(rig_, tolerances_, searched))
               .covariance.diagonal()
               .cwiseSqrt()
               .array() <
           (kSearchWidth / 2 * tolerances_.of_calibration - tolerances_.of_artefact).array();
  }

  const EstimatorInput& input_;
  const RigFitOptions& options_;
  Adjustment adjustment_;
  batch::Graph& graph_;
  batch::RigParameters& rig_;
  Tolerances tolerances_;
  batch::RigLikelihood likelihood_;
};

}  // namespace

std::optional<RigFit> FitRig(const EstimatorInput& input, const StretchTracks& tracks,
                             const RigGuess& guess, const RigFitOptions& options) {
  constexpr size_t kFewestLandmarks = 30;
  if (tracks.empty()) return std::nullopt;
  batch::SeededGraph seeded = MakeUnsolvedGraph(input, tracks);
  if (seeded.graph.landmarks.size() < kFewestLandmarks) return std::nullopt;
  try {
    return RigFitter(input, std::move(seeded), options).Run(guess);
  } catch (const batch::NoSolution&) {
    return std::nullopt;
  }
}

}  // namespace rivio
