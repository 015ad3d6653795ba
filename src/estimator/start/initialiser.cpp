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

/// Frames are gathered for this long before the first look for rest.
constexpr double kLongRestS = 1.0;
/// Shorter than this, rest may be the turning point of a swing.
constexpr double kSureRestS = 0.5;
constexpr double kShortestRestS = 0.2;

constexpr double kFirstMotionWindowS = 2;
/// Online, the seed is the start, so it gets a longer window. Every moment of waiting is a pose
/// lost, so the worst seed will do, and the tries are close together.
constexpr double kFirstOnlineWindowS = 2.5;
constexpr double kOnlineRetryShare = 0.08;
constexpr double kShortestLearningS = 6;
constexpr double kShortMotionWindowS = 3;
constexpr double kLongMotionWindowS = 8;
constexpr double kShortestMotionWindowS = 0.5;
/// A filter finds the scale by itself from a start as good as the first, and hands it back once it
/// is as good as the second.
constexpr double kSeedScaleSigma = 0.04;
constexpr double kWantedScaleSigma = 0.01;
/// The longer the search, the less it asks for.
constexpr double kPatiencePerS = 0.002;
/// Beyond these, a seed has likely met bad tracks. If later ones are no better, it is the sensors.
constexpr double kMostSeedRejectedShare = 0.15;
constexpr double kLargestSeedBiasMps2 = 4 * kAccelBiasPriorMps2;
constexpr double kLongestSuspicionS = 20;
/// With a noisier IMU, the first features after rest are placed by its drift more than by the
/// motion.
constexpr double kLargestRestAccelDensity = 0.02;
constexpr double kLargestRestGyroDensity = 0.003;
constexpr double kWorstSeedScaleSigma = 0.15;
constexpr int64_t kMaxImuLagNs = 50'000'000;
constexpr size_t kMinStartFeatures = 12;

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
    if (imu_.samples().empty() || frame.t_ns < imu_.samples().front().t_ns - kMaxImuLagNs) {
      obstacle_ = "no frame lies within the IMU log";
      return std::nullopt;
    }
    if (frame.observations.size() < kMinStartFeatures) {
      obstacle_ = "the images show too few features";
      return std::nullopt;
    }
  }
  frames_.push_back(std::move(frame));
  if (SpanS(frames_) < std::max(kLongRestS, next_attempt_s_)) return std::nullopt;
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
  const bool brief_rest = rest && rest->span_s() >= kShortestRestS;
  const bool good_imu = noise.accel_density < kLargestRestAccelDensity &&
                        noise.gyro_density < kLargestRestGyroDensity;
  if (brief_rest && ((rest->span_s() >= kSureRestS && good_imu) || !options_.moving_start))
    return from_rest();
  if (!options_.moving_start) {
    obstacle_ = "the vehicle is never at rest, and init.moving_start is off";
    frames_.erase(frames_.begin());
    return std::nullopt;
  }

  const double span_s = SpanS(frames_);
  const bool online = options_.online;
  if (const double first_s = online ? kFirstOnlineWindowS : kFirstMotionWindowS;
      span_s < first_s && !last) {
    next_attempt_s_ = first_s;
    return std::nullopt;
  }
  const double wanted_sigma =
      online ? kWorstSeedScaleSigma
             : std::min(kSeedScaleSigma + kPatiencePerS * span_s, kWorstSeedScaleSigma);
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
                             : std::clamp(span_s / 3, 1.0, kShortMotionWindowS));
  if (online) next_attempt_s_ = std::min(next_attempt_s_, (1 + kOnlineRetryShare) * span_s);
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
  if (span_s < kShortestMotionWindowS) {
    obstacle_ = "the data ends too soon";
    return;
  }
  for (const double length_s : {kLongMotionWindowS, kShortMotionWindowS}) {
    const MotionStart found =
        StartInMotion(LastSeconds(frames_, length_s), imu_.samples(), rig_, options_);
    if (!found.start) {
      obstacle_ = found.obstacle;
    } else if (!seed_ || found.scale_sigma < seed_scale_sigma_) {
      seed_ = found.start;
      seed_scale_sigma_ = found.scale_sigma;
    }
    if (span_s < 1.5 * kShortMotionWindowS || (seed_ && seed_scale_sigma_ <= kSeedScaleSigma))
      break;
  }
}

std::optional<Initialisation> Initialiser::Search::StartFromSeed(bool may_wait) {
  if (may_wait && ToSeconds(frames_.back().t_ns - seed_->t_ns) < kShortestLearningS)
    return std::nullopt;
  const LookAhead data = {rig_, options_, imu_.samples(), frames_};
  const auto later = LearnScale(data, *seed_, kShortestLearningS, kWantedScaleSigma);
  const bool suspect = later && SpanS(frames_) < kLongestSuspicionS &&
                       (later->rejected_share > kMostSeedRejectedShare ||
                        later->start.state.accel_bias_mps2.norm() > kLargestSeedBiasMps2);
  if (may_wait && (!later || suspect)) {
    // It stays as a last resort.
    seed_scale_sigma_ = 2 * kWorstSeedScaleSigma;
    return std::nullopt;
  }
  if (may_wait && later->scale_sigma > kWantedScaleSigma) return std::nullopt;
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
