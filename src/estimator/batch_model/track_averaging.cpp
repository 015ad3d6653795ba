#include "estimator/batch_model/track_averaging.h"

#include <algorithm>
#include <cmath>

#include "common/time.h"
#include "estimator/batch_model/factors/track_factor.h"
#include "estimator/batch_model/frame_states.h"
#include "estimator/batch_model/graph_builder.h"
#include "geometry/frame_features.h"

namespace rivio::batch {
namespace {

/// The IMU alone bridges the time to a keyframe, which it does well only for so long.
constexpr int64_t kLongestReachNs = 400'000'000;
constexpr double kOutlierSigmas = 6;

/// Each frame, as if it were a keyframe.
std::vector<Keyframe> ViewsOf(std::span<const RecordedFrame> frames, std::span<const ImuSample> imu,
                              const Graph& graph) {
  std::vector<int64_t> exposures_ns;
  for (const RecordedFrame& frame : frames)
    exposures_ns.push_back(frame.tracks.t_ns +
                           ToNanoseconds(graph.clock.OffsetS(frame.tracks.t_ns)));
  std::vector<Keyframe> views;
  const std::vector<Matrix6d> no_covariances(graph.keyframes.size(), Matrix6d::Zero());
  for (const StateEstimate& each : StatesAt(exposures_ns, graph, no_covariances, imu, {})) {
    views.push_back({frames[views.size()].tracks.t_ns, each.t_ns, each.state});
    SetExposureMotion(imu, graph.rig, views.back());
  }
  return views;
}

class TrackAverager {
 public:
  TrackAverager(std::span<const RecordedFrame> frames, std::span<const ImuSample> imu,
                const Graph& graph)
      : frames_(frames), graph_(graph), views_(ViewsOf(frames, imu, graph)) {}

  void Average(Landmark& landmark) const {
    std::vector<Measurement>& all = landmark.measurements;
    for (size_t i = 0; i < all.size(); ++i) {
      // Its share of the track ends halfway to this camera's neighbouring measurements. At the ends
      // of a landmark it has none beyond, where the track may go on in another.
      const int64_t own_ns = StampOf(all[i]);
      int64_t from_ns = own_ns;
      int64_t to_ns = own_ns;
      for (const Measurement& other : all) {
        if (other.camera != all[i].camera) continue;
        const int64_t half_ns = (StampOf(other) - own_ns) / 2;
        if (half_ns < 0) from_ns = own_ns + std::max(half_ns + 1, -kLongestReachNs);
        if (half_ns > 0 && to_ns == own_ns) to_ns += std::min(half_ns, kLongestReachNs);
      }
      AverageOver(from_ns, to_ns, landmark, all[i]);
    }
  }

 private:
  int64_t StampOf(const Measurement& measurement) const {
    return graph_.keyframes[measurement.keyframe].frame_ns;
  }

  void AverageOver(int64_t from_ns, int64_t to_ns, const Landmark& landmark,
                   Measurement& measurement) const {
    const auto own = ReprojectionError(graph_, landmark, measurement);
    if (!own) return;
    Eigen::Vector2d change = Eigen::Vector2d::Zero();
    double count = 1;
    for (auto view = std::ranges::lower_bound(views_, from_ns, {}, &Keyframe::frame_ns);
         view != views_.end() && view->frame_ns <= to_ns; ++view) {
      const RecordedFrame& frame = frames_[view - views_.begin()];
      if (frame.tracks.t_ns == StampOf(measurement)) continue;
      for (const Observation& seen : ObservationsOf(frame.tracks, landmark.track_id)) {
        if (seen.camera != measurement.camera) continue;
        const auto error = ReprojectionError(graph_, landmark, *view,
                                             {0, seen.camera, {seen.u_px, seen.v_px}}, nullptr);
        if (!error || (*own - *error).norm() > kOutlierSigmas * landmark.sigma_px) continue;
        change += *own - *error;
        ++count;
      }
    }

    // Only the part of the error that does not persist is averaged away.
    const double persistent = graph_.track_autocorrelation;
    measurement.pixel += ((1 - persistent) / count * change).cast<float>();
    measurement.weight = static_cast<float>(1 / std::sqrt(persistent + (1 - persistent) / count));
  }

  std::span<const RecordedFrame> frames_;
  const Graph& graph_;
  std::vector<Keyframe> views_;
};

}  // namespace

void AverageTracks(std::span<const RecordedFrame> frames, std::span<const ImuSample> imu,
                   Graph& graph) {
  const TrackAverager averager(frames, imu, graph);
  for (Landmark& landmark : graph.landmarks) {
    if (!landmark.rejected) averager.Average(landmark);
  }
}

}  // namespace rivio::batch
