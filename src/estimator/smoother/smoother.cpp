#include "estimator/smoother/smoother.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "estimator/batch_model/frame_states.h"
#include "estimator/batch_model/graph_builder.h"
#include "estimator/batch_model/track_averaging.h"
#include "estimator/driver/expected_error.h"
#include "estimator/driver/restarts.h"
#include "estimator/imu/imu_history.h"
#include "estimator/smoother/filter_seed.h"
#include "estimator/smoother/loops/loop_closure.h"
#include "estimator/smoother/map_builder.h"
#include "estimator/track_errors.h"
#include "geometry/linear_solvers.h"

namespace rivio::batch {
namespace {

/// The part of their distance that the filter's own error does not explain.
double DisagreementM(const Rig& rig, const EstimatorResult& filtered,
                     std::span<const StateEstimate> smoothed) {
  constexpr double kTimesExpected = 2;
  Eigen::Matrix3Xd from_m(3, filtered.estimates.size());
  Eigen::Matrix3Xd to_m(3, filtered.estimates.size());
  for (Eigen::Index i = 0; i < from_m.cols(); ++i) {
    const StateEstimate& estimate = filtered.estimates[i];
    from_m.col(i) = estimate.state.T_w_i.p;
    to_m.col(i) =
        std::ranges::lower_bound(smoothed, estimate.t_ns, {}, &StateEstimate::t_ns)->state.T_w_i.p;
  }
  from_m.colwise() -= from_m.rowwise().mean().eval();
  to_m.colwise() -= to_m.rowwise().mean().eval();
  const Eigen::Matrix3d R_to_from = BestRotation(to_m.lazyProduct(from_m.transpose()));
  const double gap_m2 = (R_to_from.lazyProduct(from_m) - to_m).colwise().squaredNorm().mean();
  const double explained_m =
      kTimesExpected * ExpectedErrorM(rig, AsIndexed<StateEstimate>(filtered.estimates), filtered);
  return std::sqrt(std::max(gap_m2 - explained_m * explained_m, 0.0));
}

/// The stages of the adjustment of a whole recording.
class Smoothing {
 public:
  Smoothing(const EstimatorInput& input, const SolveControl& control, SeededGraph seeded)
      : input_(input),
        control_(control),
        pixel_scale_(PixelScales(input.rig, input.options).noise),
        adjustment_(input, std::move(seeded),
                    [this] {
                      Report(progress_ + (last_progress_ - progress_) / 8);
                      control_.ThrowIfStopped();
                    }),
        graph_(adjustment_.graph) {}

  /// Replaces what the filter found.
  void Run(std::span<const RecordedFrame> frames, EstimatorResult& result) {
    const bool seeks_loops = input_.options.smoother_loops && control_.images;
    last_progress_ = 0.4;
    FollowExposures(input_.imu, graph_);
    // The filter's poses jitter, so a track that fails with them is tried once more.
    adjustment_.Reweigh(Retry::kRejected);
    adjustment_.Solve();
    adjustment_.Reweigh(Retry::kRejected);
    AverageTracks(frames, input_.imu, graph_);
    Settle();
    if (seeks_loops) SeekLoops();
    const bool trusts_tracks_more = DropCautionIfScaleIsFirm();
    last_progress_ = 1;
    if (trusts_tracks_more || !graph_.loops.empty()) Settle();
    std::vector<int64_t> stamps_ns;
    for (const RecordedFrame& frame : frames) stamps_ns.push_back(frame.tracks.t_ns);
    std::vector<StateEstimate> smoothed =
        StatesAt(stamps_ns, graph_, marginals_.poses, input_.imu,
                 AssumedImuNoise(input_.rig.imu_noise, input_.options));
    result.disagreement_m = DisagreementM(input_.rig, result, smoothed);
    result.estimates = std::move(smoothed);
    result.calibration = EstimateOf(adjustment_.rig, graph_, marginals_.rig);
    result.map = MapOf(graph_);
    result.map->sought_loops = seeks_loops;
    Judge(result);
    Report(1);
  }

 private:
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
    if (graph_.scale_is_firm) adjustment_.Reweigh(Retry::kNone);
    return cautious_px > kSteadyNoiseRatio * graph_.typical_sigma_px;
  }

  void Settle() {
    settled_ = adjustment_.Settle([this] { return DropOpenLoops(pixel_scale_, graph_); });
    marginals_ = adjustment_.MakeProblem().FindMarginals();
  }

  /// The filter's evidence stands: both have one rig, and a robust loss hides what a filter shows.
  void Judge(EstimatorResult& result) const {
    const auto rejected = std::ranges::count(graph_.landmarks, true, &Landmark::rejected);
    result.evidence.innovation2 = result.evidence.constraint_innovation2 = {};
    result.counts = {.features_used = std::ssize(graph_.landmarks) - rejected,
                     .features_rejected = rejected,
                     .landmarks_added = std::ssize(graph_.landmarks) - rejected,
                     .standstill_frames = result.counts.standstill_frames};
    result.start_scale_sigma = input_.start_scale_sigma;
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
  Adjustment adjustment_;
  Graph& graph_;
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
    return recorder_.fits() && filter_->AddFrame(frame);
  }

  EstimatorResult Finish(const SolveControl& control) override {
    if (!recorder_.fits()) {
      throw std::runtime_error(fmt::format(
          "even with a tenth of its tracks, the smoother needs more memory than "
          "smoother.max_observations allows, which is about {} kB. Raise that, or take a part of "
          "the recording with --start and --duration.",
          setup_.options.smoother_max_observations));
    }
    EstimatorResult result = filter_->Finish(control);
    result.estimates = std::exchange(filter_, nullptr)->TakeEstimates();
    if (result.divergence) {
      result.divergence->reason.insert(0, "the filter that it starts from diverged: ");
    } else if (!result.estimates.empty()) {
      const EstimatorInput input = {setup_, imu_.samples()};
      SeededGraph seeded = SeedFromFilter(input, recorder_.frames(), result);
      if (seeded.graph.landmarks.empty())
        throw std::runtime_error(
            "the smoother has nothing to solve: no track spans two keyframes.");
      Smoothing(input, control, std::move(seeded)).Run(recorder_.frames(), result);
      result.map->kept_track_share = recorder_.kept_track_share();
    }
    estimates_ = std::exchange(result.estimates, {});
    return result;
  }

 private:
  EstimatorSetup setup_;
  std::unique_ptr<Estimator> filter_;
  ImuHistory imu_;
  KeyframeRecorder recorder_;
  std::vector<StateEstimate> estimates_;
};

}  // namespace
}  // namespace rivio::batch

namespace rivio {

std::unique_ptr<Estimator> MakeSmoother(const FilterKind& kind, const EstimatorSetup& setup) {
  return std::make_unique<batch::Smoother>(kind, setup);
}

}  // namespace rivio
