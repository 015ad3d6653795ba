#include "estimator/smoother/smoother.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "estimator/driver/health.h"
#include "estimator/driver/restarts.h"
#include "estimator/imu/imu_history.h"
#include "estimator/pixel_scales.h"
#include "estimator/smoother/frame_states.h"
#include "estimator/smoother/graph_builder.h"
#include "estimator/smoother/loops/loop_closure.h"
#include "estimator/smoother/map_builder.h"
#include "estimator/smoother/marginals.h"
#include "estimator/smoother/track_averaging.h"
#include "estimator/smoother/track_weights.h"

namespace rivio::smoother {
namespace {

/// A smaller change of any noise level is not worth another round.
constexpr double kSteadyNoiseRatio = 1.2;
constexpr double kLeastUsualGyroMisfit = 0.3;
/// The velocities absorb half of the accelerometer's noise.
constexpr double kLeastUsualAccelMisfit = 0.2;

/// The solve absorbs an unknown part of the noise, so only a misfit above one or below
/// `least_usual` speaks against the factor. Returns the ratio by which that changed, from one up.
double AdaptNoiseFactor(double misfit, double least_usual, double& factor) {
  constexpr double kLeastFactor = 0.5;
  const double before = factor;
  factor = std::max(factor * misfit / std::clamp(misfit, least_usual, 1.0), kLeastFactor);
  return std::max(factor / before, before / factor);
}

/// Solves a graph in rounds. Each weights the tracks by the errors that the last one left.
class Adjustment {
 public:
  Adjustment(const EstimatorInput& input, const SolveControl& control, Graph graph)
      : input_(input),
        control_(control),
        pixel_scale_(PixelScales(input.rig, input.options).noise),
        graph_(std::move(graph)),
        rig_(input.rig, input.options) {}

  /// Replaces what the filter found.
  void Run(std::span<const RecordedFrame> frames, EstimatorResult& result) {
    const bool seeks_loops = input_.options.smoother_loops && control_.images;
    last_progress_ = 0.4;
    FollowExposures(input_.imu, graph_);
    // The filter's poses jitter, so a track that fails with them is tried once more.
    Reweigh(Retry::kRejected);
    SolveOnce();
    Reweigh(Retry::kRejected);
    AverageTracks(frames, input_.imu, graph_);
    Settle();
    if (seeks_loops) SeekLoops();
    const bool trusts_tracks_more = DropCautionIfScaleIsFirm();
    last_progress_ = 1;
    if (trusts_tracks_more || !graph_.loops.empty()) Settle();
    std::vector<int64_t> stamps_ns;
    for (const RecordedFrame& frame : frames) stamps_ns.push_back(frame.tracks.t_ns);
    result.estimates = StatesAt(stamps_ns, graph_, marginals_.poses, input_.imu,
                                AssumedImuNoise(input_.rig.imu_noise, input_.options));
    result.calibration = rig_.Estimate(graph_, marginals_.rig);
    result.map = MapOf(graph_);
    result.map->sought_loops = seeks_loops;
    Judge(result);
    Report(1);
  }

 private:
  enum class Retry { kNone, kRejected };

  void SeekLoops() {
    constexpr double kSearchShare = 0.25;
    SolveControl search = control_;
    search.progress = [this, from = progress_](double done) { Report(from + kSearchShare * done); };
    CloseLoops(marginals_.poses, search, pixel_scale_, graph_);
  }

  /// Returns whether that changed the weights of the tracks.
  bool DropCautionIfScaleIsFirm() {
    constexpr double kFirmScaleSigma = 0.01;
    const double cautious_px = graph_.typical_sigma_px;
    graph_.scale_is_firm = marginals_.scale_sigma < kFirmScaleSigma;
    if (graph_.scale_is_firm) Reweigh(Retry::kNone);
    return cautious_px > kSteadyNoiseRatio * graph_.typical_sigma_px;
  }

  void Settle() {
    constexpr int kMostRounds = 8;

    settled_ = false;
    for (int round = 0; round < kMostRounds && !settled_; ++round) {
      const double sigma_px = graph_.typical_sigma_px;
      const ImuMisfit misfit = SolveOnce();

      const double imu_change = std::max(
          AdaptNoiseFactor(misfit.gyro, kLeastUsualGyroMisfit, graph_.gyro_noise_factor),
          AdaptNoiseFactor(misfit.accel, kLeastUsualAccelMisfit, graph_.accel_noise_factor));
      graph_.doubts_calibration = true;
      if (settled_ && DropOpenLoops(pixel_scale_, graph_)) settled_ = false;
      Reweigh(Retry::kNone);
      if (std::max(imu_change, sigma_px / graph_.typical_sigma_px) > kSteadyNoiseRatio)
        settled_ = false;
    }
    Problem problem(input_, rig_, graph_);
    marginals_ = FindMarginals(problem);
  }

  ImuMisfit SolveOnce() {
    constexpr int kStepsEach = 4;
    Problem problem(input_, rig_, graph_);
    settled_ = problem.Solve(kStepsEach, [this] {
      Report(progress_ + (last_progress_ - progress_) / 8);
      return !control_.stopped();
    });
    control_.ThrowIfStopped();
    const ImuMisfit misfit = problem.MeasureImuMisfit();
    return misfit;
  }

  void Reweigh(Retry retry) {
    if (retry == Retry::kRejected) TriangulateRejected(graph_);
    FollowExposures(input_.imu, graph_);
    WeighTracks(input_, graph_);
    JudgeDepths(graph_);
  }

  void Judge(EstimatorResult& result) const {
    FilterEvidence evidence;
    evidence.blind = result.evidence.blind;
    const double path_m = result.evidence.scale_sigma.weight();
    evidence.scale_sigma.Add(path_m * marginals_.scale_sigma, path_m);
    const auto rejected = std::ranges::count(graph_.landmarks, true, &Landmark::rejected);
    evidence.rejected.Add(static_cast<double>(rejected),
                          static_cast<double>(graph_.landmarks.size()));
    // A robust loss hides bad tracks that a filter's gate counts.
    if (result.evidence.rejected_share() > evidence.rejected_share())
      evidence.rejected = result.evidence.rejected;
    result.counts = {.features_used = std::ssize(graph_.landmarks) - rejected,
                     .features_rejected = rejected,
                     .landmarks_added = std::ssize(graph_.landmarks) - rejected,
                     .standstill_frames = result.counts.standstill_frames};
    result.evidence = evidence;
    result.doubts.clear();
    result.start_scale_sigma = input_.start_scale_sigma;
    constexpr double kLargestNoiseFactor = 10;
    if (const double factor = std::max(graph_.gyro_noise_factor, graph_.accel_noise_factor);
        factor > kLargestNoiseFactor) {
      result.doubts.push_back(fmt::format(
          "The images disagree with the IMU by {:.0f} times what its noise allows. Check the "
          "noise figures, the stamps and the calibration.",
          factor));
    }
    if (!settled_) {
      result.doubts.emplace_back(
          "The solve did not settle. Check the calibration, and the doubts of the filters.");
    }
  }

  void Report(double progress) {
    progress_ = progress;
    if (control_.progress) control_.progress(progress);
  }

  const EstimatorInput& input_;
  const SolveControl& control_;
  const double pixel_scale_;
  Graph graph_;
  RigParameters rig_;
  Marginals marginals_;

  bool settled_ = false;
  double progress_ = 0;
  double last_progress_ = 1;  ///< Where the present stage ends.
};

class Smoother final : public Estimator {
 public:
  Smoother(const FilterKind& kind, const EstimatorSetup& setup)
      : setup_(setup),
        filter_(MakeRestartingFilter(kind, setup)),
        recorder_(setup.rig, setup.options) {}

  void AddImu(std::span<const ImuSample> samples) override {
    imu_.Add(samples);
    filter_->AddImu(samples);
  }

  std::vector<StateEstimate> TakeEstimates() override { return std::exchange(estimates_, {}); }

  bool AddFrame(const TrackedFrame& frame) override {
    recorder_.Add(frame);
    return !IsTooLarge() && filter_->AddFrame(frame);
  }

  EstimatorResult Finish(const SolveControl& control) override {
    if (IsTooLarge()) {
      throw std::runtime_error(fmt::format(
          "the smoother's keyframes hold more than {} observations. Raise "
          "smoother.max_observations, at about 1 kB of memory each, or take a part of the "
          "recording with --start and --duration.",
          setup_.options.smoother_max_observations));
    }
    EstimatorResult result = filter_->Finish(control);
    result.estimates = std::exchange(filter_, nullptr)->TakeEstimates();
    JudgeHealth(setup_, AsIndexed<StateEstimate>(result.estimates), result);
    if (result.divergence) {
      result.divergence->reason.insert(0, "the filter that it starts from diverged: ");
    } else if (!result.estimates.empty()) {
      const EstimatorInput input = {setup_, imu_.samples()};
      Graph graph = BuildGraph(input, recorder_.frames(), result);
      if (graph.landmarks.empty())
        throw std::runtime_error(
            "the smoother has nothing to solve: no track spans two keyframes.");
      Adjustment(input, control, std::move(graph)).Run(recorder_.frames(), result);
    }
    estimates_ = std::exchange(result.estimates, {});
    return result;
  }

 private:
  bool IsTooLarge() const {
    return recorder_.keyframe_observations() > setup_.options.smoother_max_observations;
  }

  EstimatorSetup setup_;
  std::unique_ptr<Estimator> filter_;
  ImuHistory imu_;
  KeyframeRecorder recorder_;
  std::vector<StateEstimate> estimates_;
};

}  // namespace
}  // namespace rivio::smoother

namespace rivio {

std::unique_ptr<Estimator> MakeSmoother(const FilterKind& kind, const EstimatorSetup& setup) {
  return std::make_unique<smoother::Smoother>(kind, setup);
}

}  // namespace rivio
