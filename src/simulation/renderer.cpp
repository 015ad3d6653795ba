#include "rivio/simulation/renderer.h"

#include <bit>

#include "noise.h"
#include "texture.h"

namespace rivio {
namespace {

constexpr double kTexelsPerMetre = 200;
constexpr size_t kNoiseTableSize = 1 << 16;

struct PixelRay {
  Eigen::Vector3f direction = Eigen::Vector3f::Zero();
  float solid_angle = 0;  ///< Zero where the lens has no ray.
};

std::vector<PixelRay> RaysOf(const Camera& camera) {
  std::vector<PixelRay> rays;
  rays.reserve(static_cast<size_t>(camera.width) * camera.height);
  for (int y = 0; y < camera.height; ++y) {
    for (int x = 0; x < camera.width; ++x) {
      PixelRay& ray = rays.emplace_back();
      const std::optional<Eigen::Vector3d> direction = camera.Unproject(Eigen::Vector2d(x, y));
      Camera::PointJacobian d_point;
      if (!direction || !camera.Project(*direction, &d_point)) continue;
      const Eigen::Matrix2d metric = d_point * d_point.transpose();
      const double pixels_per_steradian =
          std::sqrt(metric(0, 0) * metric(1, 1) - metric(0, 1) * metric(1, 0));
      ray = {direction->cast<float>(), static_cast<float>(1 / std::max(pixels_per_steradian, 1.0))};
    }
  }
  return rays;
}

/// Exact at powers of two, and linear between them.
float RoughLog2(float x) {
  return static_cast<float>(std::bit_cast<int32_t>(x)) * 0x1p-23F - 127;
}

/// One camera's place in the room. Lengths are in texels.
struct RoomView {
  Eigen::Matrix3f R_w_c;
  /// By axis, and by whether a ray goes up that axis: one over the distance to that wall.
  std::array<std::array<float, 2>, 3> wall_nearness;
  Eigen::Vector3f position;  ///< From the room's lowest corner.
};

float GreyAlong(const PixelRay& ray, const RoomView& view, const WallTexture& texture) {
  const Eigen::Vector3f direction = view.R_w_c * ray.direction;
  int axis = 0;
  float nearness = 0;
  for (int i = 0; i < 3; ++i) {
    const float candidate =
        std::abs(direction[i]) * view.wall_nearness[i][direction[i] > 0 ? 1 : 0];
    if (candidate > nearness) {
      nearness = candidate;
      axis = i;
    }
  }
  const float range = 1 / nearness;
  const int u = axis == 0 ? 1 : 0;
  const int v = axis == 2 ? 1 : 2;
  // Each wall shows another part of the texture.
  const auto wall = static_cast<float>(1 + 2 * axis + (direction[axis] > 0 ? 1 : 0));
  // The pixel's footprint on the wall sets the blur that stops aliasing.
  const float footprint = ray.solid_angle * range * range / std::abs(direction[axis]);
  return texture.Sample(view.position[u] + range * direction[u] + 331 * wall,
                        view.position[v] + range * direction[v] + 757 * wall,
                        0.5F * RoughLog2(footprint));
}

}  // namespace

struct Renderer::Scene {
  WallTexture texture;
  std::vector<std::vector<PixelRay>> rays;  ///< For each camera.
  /// Each row of an image takes a stretch from a random place in this, which is far cheaper than
  /// drawing for each pixel. The half that rounds to the nearest grey is included.
  std::vector<float> noise;
};

Renderer::Renderer(const Simulator& simulator, uint64_t seed) : simulator_(simulator), seed_(seed) {
  auto scene = std::make_unique<Scene>(Scene{WallTexture(seed), {}, {}});
  size_t widest = 0;
  for (const MountedCamera& camera : simulator.scenario().rig.cameras) {
    scene->rays.push_back(RaysOf(camera.model));
    widest = std::max(widest, static_cast<size_t>(camera.model.width));
  }
  NoiseStream random(seed, NoiseUse::kTexture, 1);
  scene->noise.resize(kNoiseTableSize + widest);
  for (float& grey : scene->noise) {
    grey = static_cast<float>(0.5 + simulator.scenario().image_noise_grey * random.Normal2().x());
  }
  scene_ = std::move(scene);
}

Renderer::~Renderer() = default;

GreyImage Renderer::Render(size_t frame, size_t camera) const {
  const MountedCamera& mounted = simulator_.scenario().rig.cameras.at(camera);
  const Pose T_w_c = simulator_.PoseAtExposure(frame) * mounted.T_i_c;
  const Eigen::Vector3d below = (kTexelsPerMetre * (T_w_c.p - simulator_.room_min_m())).cwiseMax(1);
  const Eigen::Vector3d above = (kTexelsPerMetre * (simulator_.room_max_m() - T_w_c.p)).cwiseMax(1);
  RoomView view{T_w_c.R.cast<float>(), {}, {}};
  for (int i = 0; i < 3; ++i) {
    view.wall_nearness[i] = {static_cast<float>(1 / below[i]), static_cast<float>(1 / above[i])};
  }
  view.position = below.cast<float>();

  const std::vector<PixelRay>& rays = scene_->rays[camera];
  GreyImage image{mounted.model.width, mounted.model.height, std::vector<uint8_t>(rays.size())};
  NoiseStream random(seed_, NoiseUse::kImages, frame * kMaxCameras + camera);
  const auto width = static_cast<size_t>(image.width);
  for (size_t row_start = 0; row_start < rays.size(); row_start += width) {
    const float* noise = &scene_->noise[random.Bits() % kNoiseTableSize];
    const PixelRay* row_rays = &rays[row_start];
    uint8_t* row = &image.pixels[row_start];
    for (size_t x = 0; x < width; ++x) {
      if (row_rays[x].solid_angle == 0) continue;
      const float grey = GreyAlong(row_rays[x], view, scene_->texture) + noise[x];
      row[x] = static_cast<uint8_t>(std::clamp(grey, 0.0F, 255.0F));
    }
  }
  return image;
}

}  // namespace rivio
