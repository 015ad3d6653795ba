#include "simulation/renderer.h"

#include <algorithm>

#include "simulation/noise.h"
#include "simulation/ray_casting.h"

namespace rivio {
namespace {

constexpr double kTexelsPerMetre = 200;
constexpr size_t kNoiseStarts = 1 << 16;
constexpr size_t kPixelsPerNoiseStretch = 32 * kRayBlock;

PixelRays RaysOf(const Camera& camera) {
  const size_t padded =
      (static_cast<size_t>(camera.width) * camera.height + kRayBlock - 1) / kRayBlock * kRayBlock;
  const std::vector<float> zeros(padded, 0);
  PixelRays rays{{zeros, zeros, std::vector<float>(padded, 1)}, zeros};
  for (int y = 0; y < camera.height; ++y) {
    for (int x = 0; x < camera.width; ++x) {
      const std::optional<Eigen::Vector3d> direction = camera.Unproject(Eigen::Vector2d(x, y));
      Camera::PointJacobian d_point;
      if (!direction || !camera.Project(*direction, &d_point)) continue;
      const Eigen::Matrix2d metric = d_point * d_point.transpose();
      const double pixels_per_steradian =
          std::sqrt(metric(0, 0) * metric(1, 1) - metric(0, 1) * metric(1, 0));
      const size_t pixel = y * camera.width + x;
      for (int i = 0; i < 3; ++i) rays.direction[i][pixel] = static_cast<float>((*direction)[i]);
      rays.solid_angle[pixel] = static_cast<float>(1 / std::max(1.0, pixels_per_steradian));
    }
  }
  return rays;
}

RoomView ViewOfRoom(const Simulator& simulator, const Pose& T_w_c) {
  // A long lever arm could put the camera through a wall.
  const auto texels = [](double length_m) {
    return static_cast<float>(std::max(1.0, kTexelsPerMetre * length_m));
  };
  RoomView view;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) view.R_w_c[i][j] = static_cast<float>(T_w_c.R(i, j));
    view.to_low_walls[i] = texels(T_w_c.p[i] - simulator.room_min_m()[i]);
    view.to_high_walls[i] = texels(simulator.room_max_m()[i] - T_w_c.p[i]);
  }
  return view;
}

}  // namespace

struct Renderer::Scene {
  WallTexture texture;
  std::vector<PixelRays> rays;  ///< For each camera.
  /// Images take stretches from random places in this, which is far cheaper than drawing for each
  /// pixel. The half that rounds to the nearest grey is included.
  std::vector<float> noise;
};

Renderer::Renderer(const Simulator& simulator, uint64_t seed) : simulator_(simulator), seed_(seed) {
  auto scene = std::make_unique<Scene>(Scene{MakeWallTexture(seed), {}, {}});
  for (const RigCamera& camera : simulator.scenario().rig.cameras) {
    scene->rays.push_back(RaysOf(camera.model));
  }
  NoiseStream random(seed, NoiseUse::kTexture, 1);
  scene->noise.resize(kNoiseStarts + kPixelsPerNoiseStretch);
  for (float& grey : scene->noise) {
    grey = static_cast<float>(0.5 + simulator.scenario().image_noise_grey * random.Normal2().x());
  }
  scene_ = std::move(scene);
}

Renderer::~Renderer() = default;

GreyImage Renderer::Render(size_t frame, size_t camera) const {
  const RigCamera& mounted = simulator_.scenario().rig.cameras.at(camera);
  const RoomView view = ViewOfRoom(simulator_, simulator_.PoseAtExposure(frame) * mounted.T_i_c);
  const PixelRays& rays = scene_->rays[camera];
  const size_t padded = rays.solid_angle.size();
  GreyImage image{mounted.model.width, mounted.model.height, std::vector<uint8_t>(padded)};
  NoiseStream random(seed_, NoiseUse::kImages, frame * kMaxCameras + camera);
  for (size_t first = 0; first < padded; first += kPixelsPerNoiseStretch) {
    CastRays(rays, first, std::min(kPixelsPerNoiseStretch, padded - first), view, scene_->texture,
             &scene_->noise[random.Bits() % kNoiseStarts], image.pixels.data());
  }
  image.pixels.resize(static_cast<size_t>(image.width) * image.height);
  return image;
}

}  // namespace rivio
