#include "rivio/estimator/initialiser.h"

#include <algorithm>
#include <limits>

#include "common/time.h"
#include "estimator/imu/imu_history.h"
#include "estimator/start/carry_back.h"
#include "estimator/start/motion_start.h"
#include "estimator/start/stationary_start.h"

namespace rivio {
namespace {

/// How long the search for a first state waits, and what it settles for.
struct StartSearchOptions {
  /// Frames are gathered for this long before the first look for rest.
  double long_rest_s = 1.0;
  /// Shorter than this, rest may be the turning point of a swing.
  double sure_rest_s = 0.5;
  double shortest_rest_s = 0.2;

  double first_motion_window_s = 2;
  /// Online, the seed is the start, so it gets a longer window. Every moment of waiting is a pose
  /// lost, so the worst seed will do, and the tries are close together.
  double first_online_window_s = 2.5;
  double online_retry_share = 0.08;
  double shortest_learning_s = 6;
  double short_motion_window_s = 3;
  double long_motion_window_s = 8;
  double shortest_motion_window_s = 0.5;
  /// A filter finds the scale by itself from a start as good as the first, and hands it back once
  /// it is as good as the second.
  double seed_scale_sigma = 0.04;
  double wanted_scale_sigma = 0.01;
  /// The longer the search, the less it asks for.
  double patience_per_s = 0.002;
  /// Beyond these, a seed has likely met bad tracks. If later ones are no better, it is the
  /// sensors.
  double most_seed_rejected_share = 0.15;
  double largest_seed_bias_mps2 = 4 * kAccelBiasPriorMps2;
  double longest_suspicion_s = 20;
  /// With a noisier IMU, the first features after rest are placed by its drift more than by the
  /// motion.
  double largest_rest_accel_density = 0.02;
  double largest_rest_gyro_density = 0.003;
  double worst_seed_scale_sigma = 0.15;
  int64_t max_imu_lag_ns = 50'000'000;
  size_t min_features = 12;
};
constexpr StartSearchOptions kStart;

double SpanS(std::span<const TrackedFrame> frames) {
  return frames.empty() ? 0 : ToSeconds(frames.back().t_ns - frames.front().t_ns);
}

std::span<const TrackedFrame> LastSeconds(std::span<const TrackedFrame> frames, double length_s) {
  while (SpanS(frames) > length_s + 0.2) frames = frames.subspan(1);
  return frames;
}

}  // namespace

class Initialiser::Search {
 public:
  Search(Rig rig, const EstimatorOptions& options) : rig_(std::move(rig)), options_(options) {}

  void AddImu(std::span<const ImuSample> samples) { imu_.Add(samples); }
  std::optional<Initialisation> AddFrame(TrackedFrame frame);
  std::optional<Initialisation> Finish();
  const std::string& obstacle() const { return obstacle_; }
  int64_t earliest_start_ns() const {
    return frames_.empty() ? latest_frame_ns_ : frames_.front().t_ns;
  }

 private:
  std::optional<Initialisation> Attempt(bool last);
  void SeekSeed();
  std::optional<Initialisation> StartFromSeed(bool may_wait);
  Initialisation StartInMotionAt(const FilterStart& start, double scale_sigma);

  Rig rig_;
  EstimatorOptions options_;
  ImuHistory imu_;
  std::vector<TrackedFrame> frames_;
  int64_t latest_frame_ns_ = std::numeric_limits<int64_t>::min() / 2;
  double next_attempt_s_ = 0;  ///< How long `frames_` must be before it is worth trying again.
  std::optional<FilterStart> seed_;  ///< At the stretch of `frames_` that shows the scale best.
  double seed_scale_sigma_ = 0;
  std::string obstacle_ = "there are no frames";
};

std::optional<Initialisation> Initialiser::Search::AddFrame(TrackedFrame frame) {
  latest_frame_ns_ = frame.t_ns;
  imu_.ForgetBefore(earliest_start_ns() - kLongestRestBeforeNs);
  if (frames_.empty()) {
    if (imu_.samples().empty() ||
        frame.t_ns < imu_.samples().front().t_ns - kStart.max_imu_lag_ns) {
      obstacle_ = "no frame lies within the IMU log";
      return std::nullopt;
    }
    if (frame.observations.size() < kStart.min_features) {
      obstacle_ = "the images show too few features";
      return std::nullopt;
    }
  }
  frames_.push_back(std::move(frame));
  if (SpanS(frames_) < std::max(kStart.long_rest_s, next_attempt_s_)) return std::nullopt;
  return Attempt(/*last=*/false);
}

std::optional<Initialisation> Initialiser::Search::Finish() {
  return frames_.empty() ? std::nullopt : Attempt(/*last=*/true);
}

std::optional<Initialisation> Initialiser::Search::Attempt(bool last) {
  const ImuNoise noise = AssumedImuNoise(rig_.imu_noise, options_);
  const auto rest = FindStationarySpan(frames_, imu_.samples(), rig_, options_);
  const auto from_rest = [&] {
    return Initialisation{StationaryStart(*rest, imu_.samples(), noise), "rest", rest->seen_s(),
                          std::move(frames_)};
  };
  const bool brief_rest = rest && rest->span_s() >= kStart.shortest_rest_s;
  const bool good_imu = noise.accel_density < kStart.largest_rest_accel_density &&
                        noise.gyro_density < kStart.largest_rest_gyro_density;
  if (brief_rest && ((rest->span_s() >= kStart.sure_rest_s && good_imu) || !options_.moving_start))
    return from_rest();
  if (!options_.moving_start) {
    obstacle_ = "the vehicle is never at rest, and init.moving_start is off";
    frames_.erase(frames_.begin());
    return std::nullopt;
  }

  const double span_s = SpanS(frames_);
  const bool online = options_.online;
  if (const double first_s = online ? kStart.first_online_window_s : kStart.first_motion_window_s;
      span_s < first_s && !last) {
    next_attempt_s_ = first_s;
    return std::nullopt;
  }
  const double wanted_sigma =
      online ? kStart.worst_seed_scale_sigma
             : std::min(kStart.seed_scale_sigma + kStart.patience_per_s * span_s,
                        kStart.worst_seed_scale_sigma);
  if (!seed_ || seed_scale_sigma_ > wanted_sigma) SeekSeed();
  const bool may_wait = !last && span_s < options_.max_look_ahead_s;
  const bool seed_is_good = seed_ && seed_scale_sigma_ <= wanted_sigma;
  if (brief_rest && !seed_is_good && (online || !may_wait)) return from_rest();
  if (seed_is_good || (seed_ && !may_wait)) {
    if (online) return StartInMotionAt(*seed_, seed_scale_sigma_);
    if (auto found = StartFromSeed(may_wait)) return found;
  }
  // Each look at a good seed filters from it again, so those looks grow further apart.
  next_attempt_s_ =
      span_s + (seed_is_good ? std::max(1.0, 0.5 * ToSeconds(frames_.back().t_ns - seed_->t_ns))
                             : std::clamp(span_s / 3, 1.0, kStart.short_motion_window_s));
  if (online) next_attempt_s_ = std::min(next_attempt_s_, (1 + kStart.online_retry_share) * span_s);
  if (!may_wait) {
    const auto kept = LastSeconds(frames_, 0.5 * span_s).size();
    frames_.erase(frames_.begin(), frames_.end() - static_cast<std::ptrdiff_t>(kept));
    next_attempt_s_ = SpanS(frames_) + 1;
  }
  return std::nullopt;
}

/// Tries the latest stretches of the frames.
void Initialiser::Search::SeekSeed() {
  const double span_s = SpanS(frames_);
  if (span_s < kStart.shortest_motion_window_s) {
    obstacle_ = "the data ends too soon";
    return;
  }
  for (const double length_s : {kStart.long_motion_window_s, kStart.short_motion_window_s}) {
    const MotionStart found =
        StartInMotion(LastSeconds(frames_, length_s), imu_.samples(), rig_, options_);
    if (!found.start) {
      obstacle_ = found.obstacle;
    } else if (!seed_ || found.scale_sigma < seed_scale_sigma_) {
      seed_ = found.start;
      seed_scale_sigma_ = found.scale_sigma;
    }
    if (span_s < 1.5 * kStart.short_motion_window_s ||
        (seed_ && seed_scale_sigma_ <= kStart.seed_scale_sigma))
      break;
  }
}

std::optional<Initialisation> Initialiser::Search::StartFromSeed(bool may_wait) {
  if (may_wait && ToSeconds(frames_.back().t_ns - seed_->t_ns) < kStart.shortest_learning_s)
    return std::nullopt;
  const LookAhead data = {rig_, options_, imu_.samples(), frames_};
  const auto later =
      LearnScale(data, *seed_, kStart.shortest_learning_s, kStart.wanted_scale_sigma);
  const bool suspect = later && SpanS(frames_) < kStart.longest_suspicion_s &&
                       (later->rejected_share > kStart.most_seed_rejected_share ||
                        later->start.state.accel_bias_mps2.norm() > kStart.largest_seed_bias_mps2);
  if (may_wait && (!later || suspect)) {
    // It stays as a last resort.
    seed_scale_sigma_ = 2 * kStart.worst_seed_scale_sigma;
    return std::nullopt;
  }
  if (may_wait && later->scale_sigma > kStart.wanted_scale_sigma) return std::nullopt;
  return StartInMotionAt((later ? CarryBack(data, later->start) : std::nullopt).value_or(*seed_),
                         seed_scale_sigma_);
}

Initialisation Initialiser::Search::StartInMotionAt(const FilterStart& start, double scale_sigma) {
  std::erase_if(frames_, [&](const TrackedFrame& frame) { return frame.t_ns < start.t_ns; });
  const double look_ahead_s = SpanS(frames_);
  return {start, "motion", look_ahead_s, std::move(frames_), std::min(scale_sigma, 1.0)};
}

Initialiser::Initialiser(Rig rig, const EstimatorOptions& options, std::span<const ImuSample> imu)
    : search_(std::make_unique<Search>(std::move(rig), options)) {
  AddImu(imu);
}

Initialiser::~Initialiser() = default;
Initialiser::Initialiser(Initialiser&&) noexcept = default;
Initialiser& Initialiser::operator=(Initialiser&&) noexcept = default;

void Initialiser::AddImu(std::span<const ImuSample> samples) {
  search_->AddImu(samples);
}

std::optional<Initialisation> Initialiser::AddFrame(TrackedFrame frame) {
  return search_->AddFrame(std::move(frame));
}

std::optional<Initialisation> Initialiser::Finish() {
  return search_->Finish();
}

const std::string& Initialiser::obstacle() const {
  return search_->obstacle();
}

int64_t Initialiser::earliest_start_ns() const {
  return search_->earliest_start_ns();
}

}  // namespace rivio
