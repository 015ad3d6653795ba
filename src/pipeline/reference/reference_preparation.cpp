#include "pipeline/reference/reference_preparation.h"

#include <fmt/core.h>

#include <cstdlib>

#include "common/lists.h"
#include "common/text/display.h"
#include "common/time.h"
#include "evaluation/explanations/clock_fit.h"
#include "evaluation/reference/coordinates.h"
#include "evaluation/reference/vertical.h"
#include "geometry/geodesy.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

/// Whether nearly all its poses within the frames' span bear a stamp that the camera gave.
bool SharesCameraStamps(std::span<const StampedPose> poses, const SequenceData& data) {
  constexpr int64_t kSameStampNs = 100'000;
  int64_t inside = 0;
  int64_t shared = 0;
  for (const StampedPose& pose : poses) {
    const int64_t t_ns = data.clock.ToImu(pose.t_ns);
    if (t_ns < data.frames.front().t_ns || t_ns > data.frames.back().t_ns) continue;
    const auto frame =
        std::ranges::lower_bound(data.frames, t_ns - kSameStampNs, {}, &FrameInfo::t_ns);
    ++inside;
    if (frame->t_ns <= t_ns + kSameStampNs) ++shared;
  }
  return inside > 0 && 10 * shared >= 9 * inside;
}

bool IsImuClock(const CameraClock& clock) {
  return clock.offset_ns == 0 && clock.wander.empty();
}

/// The IMU's and the camera's, with the likelier first.
std::vector<CameraClock> RigClocksFor(const Trajectory& poses, const SequenceData& data) {
  if (SharesCameraStamps(poses.poses, data)) return {data.clock, {}};
  return {{}, data.clock};
}

void MoveToClock(const CameraClock& clock, Trajectory& trajectory) {
  for (StampedPose& pose : trajectory.poses) pose.t_ns = clock.ToImu(pose.t_ns);
}

std::string OffsetText(const CameraClock& clock) {
  return fmt::format("{:+.4f}", ToSeconds(clock.offset_ns));
}

}  // namespace

ReferencePreparation::ReferencePreparation(Trajectory given, const SequenceData& data,
                                           const SequenceOptions& options, bool adapts)
    : adapts_(adapts), has_orientations_(given.has_orientations) {
  if (!given.has_stamps) return;
  FindWorld(given);
  Trajectory poses = InWorld(T_local_given_, std::move(given));
  FindGlitches(poses, data);
  FindClock(poses, data, options);
  MoveToClock(clock_, poses);
  if (has_orientations_) FindFrames(poses, data);
}

bool ReferencePreparation::Correct(Adaptation correction, const std::string& evidence,
                                   const std::string& cure) {
  if (!adapts_) {
    warnings_.push_back({evidence + ", and is scored as given.", cure + ", or drop adapt=false."});
    return false;
  }
  warnings_.push_back({fmt::format("{}, so {} is {}.", evidence, correction.what, correction.used),
                       cure + ", or score it as given with --set adapt=false."});
  corrections_.push_back(std::move(correction));
  return true;
}

void ReferencePreparation::FindWorld(const Trajectory& given) {
  const Eigen::Vector3d& first_m = given.poses.front().T_w_i.p;
  is_on_globe_ = LooksEarthCentred(first_m);
  if (is_on_globe_) {
    T_local_given_ = EastNorthUpAt(first_m).Inverse();
    warnings_.push_back(
        {"the ground truth's positions on the globe are converted to metres east, north and up.",
         ""});
  } else if (LooksLikeMapCoordinates(first_m)) {
    T_local_given_.p = -first_m;
    warnings_.push_back(
        {"the ground truth is in a map's coordinates, so its positions are given from its first.",
         ""});
  }
}

void ReferencePreparation::FindGlitches(Trajectory& poses, const SequenceData& data) {
  const Glitches found(poses, LimitsOf(data.imu));
  std::vector<StampedPose> sound = found.SoundOf(poses.poses);
  if (sound.size() == poses.poses.size() || sound.empty()) return;
  const double share =
      1 - static_cast<double>(sound.size()) / static_cast<double>(poses.poses.size());
  poses.poses = std::move(sound);
  if (Correct({"reference.holes", "none",
               fmt::format("{}, with {:.2g}% of the poses", CountOf(found.count(), "place"),
                           100 * share)},
              "the ground truth holds its pose while the body moves, or jumps as the IMU does not",
              "Remove those rows"))
    glitches_ = found;
}

void ReferencePreparation::FindClock(const Trajectory& poses, const SequenceData& data,
                                     const SequenceOptions& options) {
  constexpr int64_t kLargestSlipNs = 60'000'000'000;  // Time scales differ by leap seconds.
  constexpr double kLargestSigmaS = 0.01;
  if (options.truth_offset_s || options.ground_truth_clock == GroundTruthClock::kCamera) {
    if (options.ground_truth_clock == GroundTruthClock::kCamera) clock_ = data.clock;
    clock_.offset_ns += ToNanoseconds(options.truth_offset_s.value_or(0));
    if (const ClockFit fit = FitClock(poses, data.imu, {&clock_, 1}); !fit.known) {
      warnings_.push_back({fmt::format("the ground truth fits the IMU far better with {} s added "
                                       "to its stamps, and gets {} s as asked.",
                                       OffsetText(fit.clock), OffsetText(clock_)),
                           "Drop --groundtruth-clock and --truth-offset."});
    }
    return;
  }
  const ClockFit fit = FitClock(poses, data.imu, RigClocksFor(poses, data));
  if (IsImuClock(fit.clock)) return;
  const bool overlaps = poses.poses.front().t_ns < data.imu.back().t_ns &&
                        poses.poses.back().t_ns > data.imu.front().t_ns;
  if (!overlaps && std::abs(fit.clock.offset_ns) > kLargestSlipNs) {
    throw InputError(
        fmt::format("{}: the ground truth spans {} to {} s and the frames span {} to {} s, so "
                    "there is no overlap in time. "
                    "It moves as the IMU does with --truth-offset {}.",
                    data.name, FormatSeconds(poses.poses.front().t_ns),
                    FormatSeconds(poses.poses.back().t_ns), FormatSeconds(data.frames.front().t_ns),
                    FormatSeconds(data.frames.back().t_ns), FormatSeconds(fit.clock.offset_ns)));
  }
  if (Correct({"reference.time_offset_s", "0", OffsetText(fit.clock),
               fit.known ? "" : fmt::format("{:.2g}", fit.sigma_s)},
              fit.known ? "the ground truth is on the camera's clock"
                        : "the ground truth moves as the IMU does only on another clock",
              fit.known ? "Say so with --groundtruth-clock camera" : "Say so with --truth-offset"))
    clock_ = fit.clock;
  if (fit.sigma_s > kLargestSigmaS &&
      Correct({"reference.positions", "scored", "withheld"},
              "the motion does not fix that offset closely", "Give it with --truth-offset"))
    positions_ = PositionTrust::kNone;
}

void ReferencePreparation::FindFrames(const Trajectory& poses, const SequenceData& data) {
  const InertialExplanation found =
      ExplainByImu(poses.poses, data.imu, Mapped(data.rig.cameras, &RigCamera::T_i_c));
  constexpr const char* kGiveExtrinsics = "Give its T_BS in a sensor.yaml";
  if (found.turns_are_unrelated) {
    has_orientations_ =
        !Correct({"reference.orientations", "scored", "withheld"},
                 "the ground truth does not turn as the gyroscope does, under any convention",
                 "Check that it is of this recording");
    return;
  }
  const size_t before = warnings_.size();
  if (found.convention->kind != PoseConvention::Kind::kAsGiven) {
    Correct({"reference.convention", "as read", std::string(found.convention->undoing)},
            "the ground truth follows the IMU only under another convention",
            "Mend the file, or name its columns in a header");
  }
  if (found.known_body) {
    Correct({"reference.body", "the IMU", fmt::format("cam{}", *found.known_body)},
            "the ground truth moves as a camera does", kGiveExtrinsics);
  } else if (!found.T_b_i.R.isIdentity()) {
    Correct({"reference.body_rotation", "none", FormatRotation(found.T_b_i.R)},
            "the ground truth turns about other axes than the IMU's", kGiveExtrinsics);
  }
  if (!found.known_body && !found.T_b_i.p.isZero()) {
    const Eigen::Vector3d sigmas_m = found.forces.imu_b_covariance.diagonal().cwiseSqrt();
    Correct({"reference.lever_arm_m", "none", FormatAxis(found.T_b_i.p), FormatAxis(sigmas_m)},
            "the ground truth swings as a point away from the IMU does", kGiveExtrinsics);
  }
  if (found.arm_is_of_unknown_size &&
      Correct({"reference.positions", "scored", "withheld"},
              "the motion does not fix that arm's length", kGiveExtrinsics))
    positions_ = PositionTrust::kNone;
  if (found.false_scale &&
      Correct(
          {"reference.lengths", "scored", "withheld"},
          fmt::format(
              "the ground truth is not metric: the accelerometer puts its unit at about {:.2g} m",
              *found.false_scale),
          "Give it in metres"))
    positions_ = std::max(positions_, PositionTrust::kUnscaled);
  if (!adapts_ && warnings_.size() > before) return;
  frames_ = found;
  if (found.turns_agree && poses.has_heights) FindUp(found.forces);
}

/// A frame that was set up by hand may lean by a little, and adjusted NEES allows for that. On the
/// globe, up is exact or else the positions are not where they claim to be.
void ReferencePreparation::FindUp(const ForceFit& forces) {
  const double tolerance_deg = is_on_globe_ ? 0.1 : 2;
  if (!(std::abs(forces.gravity_mps2.norm() - kGravityMps2) < 0.1 * kGravityMps2)) return;
  const Eigen::Vector3d measured = forces.gravity_mps2.normalized();
  Eigen::Vector3d up = NearestAxis(measured);
  if (AngleBetweenDirectionsDeg(up, measured) > std::max(tolerance_deg, 3 * forces.up_sigma_deg))
    up = measured;
  if (up == Eigen::Vector3d::UnitZ()) return;
  R_level_local_ = Levelling(up);
  warnings_.push_back(
      {fmt::format("the accelerometer shows that up is {} in the ground truth's world, which is "
                   "turned by {:.1f} deg to z up.",
                   FormatDirection(up), AngleBetweenDirectionsDeg(up, Eigen::Vector3d::UnitZ())),
       ""});
}

void ReferencePreparation::Apply(GroundTruth& truth) const {
  for (const Problem& warning : warnings_)
    truth.warnings.push_back({truth.source + ": " + warning.cause, warning.cure});
  // They would be another point's velocity, and biases along other axes.
  if (frames_.convention->kind > PoseConvention::Kind::kOrder || !frames_.T_b_i.R.isIdentity() ||
      !frames_.T_b_i.p.isZero()) {
    truth.motion.clear();
    truth.has_biases = false;
  }
  std::vector<StampedPose>& poses = truth.trajectory.poses;
  size_t kept = 0;
  for (size_t i = 0; i < poses.size(); ++i) {
    if (glitches_.Hold(poses[i].t_ns)) continue;
    poses[kept] = {clock_.ToImu(poses[i].t_ns),
                   Pose{R_level_local_} * frames_(T_local_given_ * poses[i].T_w_i)};
    if (!truth.motion.empty()) {
      truth.motion[kept] = truth.motion[i];
      truth.motion[kept].v_w_mps = R_level_local_ * T_local_given_.R * truth.motion[i].v_w_mps;
    }
    ++kept;
  }
  poses.resize(kept);
  if (!truth.motion.empty()) truth.motion.resize(kept);
  truth.trajectory.has_orientations = has_orientations_;
}

void PrepareReference(const SequenceData& data, const SequenceOptions& options, bool adapts,
                      GroundTruth& truth) {
  ReferencePreparation(truth.trajectory, data, options, adapts).Apply(truth);
}

std::vector<Adaptation> PrepareEstimate(const SequenceData& data,
                                        const CameraClock& reference_clock, Trajectory& estimate,
                                        Pose& T_b_i) {
  std::vector<Adaptation> changes;
  if (!estimate.has_stamps) return changes;
  std::vector<CameraClock> clocks = RigClocksFor(estimate, data);
  clocks.push_back(reference_clock);
  const ClockFit fit = FitClock(estimate, data.imu, clocks);
  // A delay that no clock of the rig explains is the estimate's own.
  const CameraClock& clock = fit.known ? fit.clock : clocks.front();
  if (!IsImuClock(clock)) changes.push_back({"time_offset_s", "0", OffsetText(clock)});
  MoveToClock(clock, estimate);
  if (!estimate.has_orientations) return changes;
  const std::vector<Pose> cameras = Mapped(data.rig.cameras, &RigCamera::T_i_c);
  InertialExplanation found = ExplainByImu(estimate.poses, data.imu, cameras);
  if (found.convention->kind > PoseConvention::Kind::kOrder) return changes;
  if (found.convention->kind == PoseConvention::Kind::kOrder)
    changes.push_back({"convention", "as read", std::string(found.convention->undoing)});
  if (found.known_body) {
    changes.push_back({"body", "the IMU", fmt::format("cam{}", *found.known_body)});
  } else {
    found.T_b_i = {};
  }
  T_b_i = found.T_b_i;
  for (StampedPose& pose : estimate.poses) pose.T_w_i = found(pose.T_w_i);
  return changes;
}

}  // namespace rivio
