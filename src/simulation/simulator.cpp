#include "rivio/simulation/simulator.h"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <numbers>
#include <utility>

#include "common/time.h"
#include "rivio/common/error.h"
#include "rivio/geometry/so3.h"
#include "simulation/motion.h"
#include "simulation/noise.h"

namespace rivio {
namespace {

// The IMU log outlasts the frames by more than any time offset.
constexpr double kImuBeforeS = 0.15;
constexpr double kImuAfterS = 0.3;
constexpr double kNearestLandmarkM = 0.2;
constexpr int kRowTimeRounds = 2;

std::optional<Eigen::Vector2d> ProjectLandmark(const Camera& camera, const Pose& T_w_c,
                                               const Eigen::Vector3d& landmark_m) {
  const Eigen::Vector3d point_c = T_w_c.R.transpose() * (landmark_m - T_w_c.p);
  return point_c.z() > kNearestLandmarkM ? camera.Project(point_c) : std::nullopt;
}

void RequireSimulationFits(std::string_view what, double count, double limit,
                           std::string_view remedy) {
  if (count <= limit) return;
  throw InputError(fmt::format(
      "the scenario needs {:.0f} {}, which is over the limit of {:.0f}. Shorten it, or lower {}.",
      count, what, limit, remedy));
}

/// Those that come before the scenario or its path ends, found by bisection.
size_t CountSimulatedFrames(const Scenario& scenario, const Motion& motion) {
  size_t count = 0;
  size_t most = static_cast<size_t>(scenario.duration_s * scenario.frame_rate_hz + 1e-6) + 1;
  while (count < most) {
    const size_t frame = count + (most - count) / 2;
    const int64_t since_ns = ToNanoseconds(static_cast<double>(frame) / scenario.frame_rate_hz);
    if (motion.HasEnded(ToSeconds(since_ns))) {
      most = frame;
    } else {
      count = frame + 1;
    }
  }
  return count;
}

Eigen::Vector3d PointOnCylinder(const WorldSpec& world, NoiseStream& random) {
  const double angle = random.Uniform(0, 2 * std::numbers::pi);
  return {world.cylinder_radius_m * std::cos(angle), world.cylinder_radius_m * std::sin(angle),
          world.cylinder_height_m * random.Uniform(-0.5, 0.5)};
}

/// Uniform over the surface of a box with one corner at the origin.
Eigen::Vector3d PointOnBox(const Eigen::Vector3d& size, NoiseStream& random) {
  Eigen::Vector3d point;
  for (int axis = 0; axis < 3; ++axis) point[axis] = random.Uniform(0, size[axis]);
  const Eigen::Vector3d areas =
      size.cwiseInverse();  // In proportion, of the faces across each axis.
  const double pick = random.Uniform(0, areas.sum());
  const int axis = pick < areas[0] ? 0 : pick < areas[0] + areas[1] ? 1 : 2;
  point[axis] = random.Bits() % 2 == 0 ? 0 : size[axis];
  return point;
}

}  // namespace

/// Made on first use, since a sequence of images needs none.
struct Simulator::Projections {
  std::once_flag made;
  std::vector<std::vector<Observation>> frames;
};

Simulator::Simulator(Scenario scenario, const Trajectory& path)
    : scenario_(std::move(scenario)),
      motion_(std::make_unique<Motion>(scenario_.motion, path)),
      projections_(std::make_unique<Projections>()) {
  frame_count_ = CountSimulatedFrames(scenario_, *motion_);
  if (frame_count_ < 2) throw InputError("the scenario is shorter than two frames. Lengthen it.");
  const auto frames = static_cast<double>(frame_count_);
  const double rate_hz = scenario_.imu_rate_hz;
  scenario_.duration_s = (frames - 1) / scenario_.frame_rate_hz;
  RequireSimulationFits("frames", frames, 1e6, "frame_rate_hz");
  RequireSimulationFits("IMU samples", scenario_.duration_s * rate_hz, 5e6, "imu.rate_hz");
  RequireSimulationFits("projections", frames * scenario_.world.landmarks, 3e8,
                        "frame_rate_hz or world.landmarks");

  room_min_m_ = room_max_m_ = motion_->PoseAt(0).p;
  for (size_t frame = 0; frame < frame_count_; ++frame) {
    const Eigen::Vector3d position_m = PoseAt(FrameStamp(frame)).p;
    room_min_m_ = room_min_m_.cwiseMin(position_m);
    room_max_m_ = room_max_m_.cwiseMax(position_m);
  }
  room_min_m_.array() -= scenario_.world.room_margin_m;
  room_max_m_.array() += scenario_.world.room_margin_m;

  NoiseStream random(0, NoiseUse::kLandmarks);
  for (int i = 0; i < scenario_.world.landmarks; ++i) {
    if (scenario_.world.layout == LandmarkLayout::kCylinder) {
      landmarks_m_.emplace_back(scenario_.motion.offset_m +
                                PointOnCylinder(scenario_.world, random));
    } else {
      landmarks_m_.emplace_back(room_min_m_ + PointOnBox(room_max_m_ - room_min_m_, random));
    }
  }

  const int64_t last = std::llround((scenario_.duration_s + kImuAfterS) * rate_hz);
  for (int64_t i = -std::llround(kImuBeforeS * rate_hz); i <= last; ++i) {
    const int64_t since_ns = ToNanoseconds(static_cast<double>(i) / rate_hz);
    const MotionSample sample = motion_->At(ToSeconds(since_ns));
    exact_imu_.push_back({kStartNs + since_ns, sample.gyro_radps, sample.accel_mps2});
  }
}

Simulator::~Simulator() = default;

Rig Simulator::DeclaredRig() const {
  Rig rig = scenario_.rig;
  for (RigCamera& camera : rig.cameras) {
    camera.T_i_c.R = ExpSo3(-scenario_.calibration_error.rotation_rad) * camera.T_i_c.R;
    camera.T_i_c.p -= scenario_.calibration_error.position_m;
  }
  return rig;
}

int64_t Simulator::FrameStamp(size_t frame) const {
  return kStartNs + ToNanoseconds(static_cast<double>(frame) / scenario_.frame_rate_hz);
}

NavState Simulator::StateAt(int64_t t_ns) const {
  const MotionSample sample = motion_->At(ToSeconds(t_ns - kStartNs));
  return {sample.T_w_i, sample.v_w_mps, scenario_.gyro_bias_radps, scenario_.accel_bias_mps2};
}

Pose Simulator::PoseAt(int64_t t_ns) const {
  return motion_->PoseAt(ToSeconds(t_ns - kStartNs));
}

Pose Simulator::PoseAtExposure(size_t frame) const {
  return PoseAt(FrameStamp(frame) + ToNanoseconds(scenario_.calibration_error.time_offset_s));
}

SimulatedImu Simulator::Imu(uint64_t seed) const {
  const ImuNoise& noise = scenario_.rig.imu_noise;
  const double root_rate = std::sqrt(scenario_.imu_rate_hz);
  NoiseStream random(seed, NoiseUse::kImu);
  SimulatedImu imu{exact_imu_, {}, {}};
  imu.gyro_bias_radps.reserve(exact_imu_.size());
  imu.accel_bias_mps2.reserve(exact_imu_.size());
  Eigen::Vector3d gyro_bias = scenario_.gyro_bias_radps;
  Eigen::Vector3d accel_bias = scenario_.accel_bias_mps2;
  for (ImuSample& sample : imu.samples) {
    if (sample.t_ns > kStartNs) {
      gyro_bias += noise.gyro_walk / root_rate * random.Normal3();
      accel_bias += noise.accel_walk / root_rate * random.Normal3();
    }
    sample.gyro_radps += gyro_bias + noise.gyro_density * root_rate * random.Normal3();
    sample.accel_mps2 += accel_bias + noise.accel_density * root_rate * random.Normal3();
    imu.gyro_bias_radps.push_back(gyro_bias);
    imu.accel_bias_mps2.push_back(accel_bias);
  }
  return imu;
}

void Simulator::ProjectLandmarks() const {
  constexpr int64_t kOutOfView = -1;
  const std::vector<RigCamera>& cameras = scenario_.rig.cameras;
  // The margin keeps noisy pixels inside the image.
  const double margin_px = std::min(6 * scenario_.pixel_sigma_px, 20.0);
  std::vector<int64_t> track_of(landmarks_m_.size(), kOutOfView);
  int64_t next_track = 0;
  std::vector<std::vector<Observation>> frames(frame_count_);
  std::vector<Observation> seen;
  for (size_t frame = 0; frame < frame_count_; ++frame) {
    const Pose T_w_i = PoseAtExposure(frame);
    seen.clear();
    for (size_t c = 0; c < cameras.size(); ++c) {
      const Pose T_w_c = T_w_i * cameras[c].T_i_c;
      for (size_t i = 0; i < landmarks_m_.size(); ++i) {
        // As in a real front-end, the first camera alone starts and ends tracks.
        if (c > 0 && track_of[i] == kOutOfView) continue;
        std::optional<Eigen::Vector2d> pixel =
            ProjectLandmark(cameras[c].model, T_w_c, landmarks_m_[i]);
        // A row's time depends on where the point lands, and that on the time.
        for (int round = 0; round < kRowTimeRounds && pixel && cameras[c].model.Contains(*pixel);
             ++round) {
          const double delay_s = cameras[c].RowDelayS(pixel->y());
          if (delay_s == 0) break;
          const int64_t t_ns = FrameStamp(frame) +
                               ToNanoseconds(scenario_.calibration_error.time_offset_s + delay_s);
          pixel =
              ProjectLandmark(cameras[c].model, PoseAt(t_ns) * cameras[c].T_i_c, landmarks_m_[i]);
        }
        if (pixel && cameras[c].model.Contains(*pixel, margin_px)) {
          if (track_of[i] == kOutOfView) track_of[i] = next_track++;
          seen.push_back({track_of[i], static_cast<int>(c), static_cast<float>(pixel->x()),
                          static_cast<float>(pixel->y())});
        } else if (c == 0) {
          track_of[i] = kOutOfView;
        }
      }
    }
    std::ranges::stable_sort(seen, {}, &Observation::track_id);
    frames[frame] = seen;
  }
  projections_->frames = std::move(frames);
}

void Simulator::Tracks(size_t frame, uint64_t seed, TrackedFrame& out) const {
  std::call_once(projections_->made, &Simulator::ProjectLandmarks, this);
  out.t_ns = FrameStamp(frame);
  out.observations = projections_->frames.at(frame);
  NoiseStream random(seed, NoiseUse::kTracks, frame);
  for (Observation& observation : out.observations) {
    const Eigen::Vector2d noise_px = scenario_.pixel_sigma_px * random.Normal2();
    observation.u_px += static_cast<float>(noise_px.x());
    observation.v_px += static_cast<float>(noise_px.y());
  }
}

}  // namespace rivio
