#include "pipeline/results/map_files.h"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <algorithm>

#include "geometry/cameras/lens.h"

namespace rivio {
namespace {

/// COLMAP puts the centre of the first pixel here.
constexpr double kColmapPixelCentre = 0.5;

std::string PlyOf(const SparseMap& map) {
  std::string text = fmt::format(
      "ply\nformat ascii 1.0\ncomment landmarks in metres, with z up\nelement vertex {}\n"
      "property float x\nproperty float y\nproperty float z\nend_header\n",
      map.points.size());
  for (const SparseMap::Point& point : map.points)
    text += fmt::format("{:.5f}\n", fmt::join(std::span(point.position_m.data(), 3), " "));
  return text;
}

struct ColmapCamera {
  std::string_view model;
  Camera lens;
  size_t coefficients = 0;
  bool is_stand_in = false;  ///< For a lens model that COLMAP lacks. Pixels are moved to suit it.
};

ColmapCamera ColmapCameraOf(const Camera& camera) {
  switch (camera.distortion) {
    case Distortion::kRadialTangential:
      if (camera.intrinsics[kRadialK3] == 0) return {"OPENCV", camera, 4};
      [[fallthrough]];
    case Distortion::kRational:
      return {"FULL_OPENCV", camera, 8};
    case Distortion::kEquidistant:
      return {"OPENCV_FISHEYE", camera, 4};
    case Distortion::kExtendedUnified:
      return {"EUCM", camera, 2};
    case Distortion::kFieldOfView:
      return {"FOV", camera, 1};
    case Distortion::kDoubleSphere:
    case Distortion::kUnified:
      break;
  }
  Camera fisheye = {camera.width, camera.height, Distortion::kEquidistant};
  fisheye.intrinsics[0] = fisheye.intrinsics[1] = camera.focal_px();
  for (const int i : {2, 3}) fisheye.intrinsics[i] = camera.intrinsics[i];
  return {"OPENCV_FISHEYE", fisheye, 4, true};
}

/// Tracks come without images, so those get the names that an ASL folder would give them.
std::string ColmapImageName(const Sequence& sequence, int64_t t_ns, size_t camera) {
  const SequenceData& data = sequence.data();
  const auto frame = std::ranges::lower_bound(data.frames, t_ns, {}, &FrameInfo::t_ns);
  std::string file = sequence.ImageFile(frame - data.frames.begin(), camera);
  if (!file.empty()) return file;
  return fmt::format("cam{}/data/{}.png", camera, data.clock.ToCamera(t_ns));
}

class ColmapModel {
 public:
  explicit ColmapModel(const SparseMap& map)
      : map_(map), images_(map.keyframes.size() * map.rig.cameras.size()) {
    for (const RigCamera& camera : map.rig.cameras)
      cameras_.push_back(ColmapCameraOf(camera.model));
    for (size_t i = 0; i < map.points.size(); ++i) AddPoint(i + 1, map.points[i]);
  }

  std::string CamerasText() const {
    std::string text = "# CAMERA_ID, MODEL, WIDTH, HEIGHT, PARAMS[]\n";
    for (size_t i = 0; i < cameras_.size(); ++i) {
      const auto& [model, lens, count, is_stand_in] = cameras_[i];
      std::vector<double> coefficients = LensCoefficients(lens);
      coefficients.resize(count);
      if (is_stand_in) text += "# An ideal fisheye stands in for this lens. The images differ.\n";
      text += fmt::format("{} {} {} {} {} {} {} {} {}\n", i + 1, model, lens.width, lens.height,
                          lens.intrinsics[0], lens.intrinsics[1],
                          lens.intrinsics[2] + kColmapPixelCentre,
                          lens.intrinsics[3] + kColmapPixelCentre, fmt::join(coefficients, " "));
    }
    return text;
  }

  std::string ImagesText(const Sequence& sequence) const {
    std::string text =
        "# IMAGE_ID, QW, QX, QY, QZ, TX, TY, TZ, CAMERA_ID, NAME\n# (X, Y, POINT3D_ID)[]\n";
    for (size_t i = 0; i < images_.size(); ++i) {
      if (images_[i].empty()) continue;
      const size_t camera = i % cameras_.size();
      const StampedPose& keyframe = map_.keyframes[i / cameras_.size()];
      const Pose T_c_w = (keyframe.T_w_i * map_.rig.cameras[camera].T_i_c).Inverse();
      const Eigen::Quaterniond q(T_c_w.R);
      text +=
          fmt::format("{} {:.9f} {:.9f} {:.9f} {:.9f} {:.6f} {} {}\n{}\n", i + 1, q.w(), q.x(),
                      q.y(), q.z(), fmt::join(std::span(T_c_w.p.data(), 3), " "), camera + 1,
                      ColmapImageName(sequence, keyframe.t_ns, camera), fmt::join(images_[i], " "));
    }
    return text;
  }

  const std::string& points_text() const { return points_text_; }

 private:
  void AddPoint(size_t id, const SparseMap::Point& point) {
    std::string track;
    for (const SparseMap::View& view : point.views) {
      const auto ray = map_.rig.cameras[view.camera].model.Unproject(view.pixel.cast<double>());
      // No camera of COLMAP's sees behind itself.
      if (!ray || ray->z() <= 0) continue;
      const auto pixel = cameras_[view.camera].lens.Project(*ray);
      if (!pixel) continue;
      const size_t image = view.keyframe * cameras_.size() + view.camera;
      track += fmt::format(" {} {}", image + 1, images_[image].size());
      images_[image].push_back(fmt::format("{:.2f} {:.2f} {}", pixel->x() + kColmapPixelCentre,
                                           pixel->y() + kColmapPixelCentre, id));
    }
    if (track.empty()) return;
    points_text_ +=
        fmt::format("{} {:.5f} 128 128 128 {:.3f}{}\n", id,
                    fmt::join(std::span(point.position_m.data(), 3), " "), point.error_px, track);
  }

  const SparseMap& map_;
  std::vector<ColmapCamera> cameras_;
  std::vector<std::vector<std::string>> images_;  ///< The observations of each keyframe and camera.
  std::string points_text_ = "# POINT3D_ID, X, Y, Z, R, G, B, ERROR, (IMAGE_ID, POINT2D_IDX)[]\n";
};

}  // namespace

std::map<std::string, std::string> FormatMapFiles(const SparseMap& map, const Sequence& sequence) {
  const ColmapModel model(map);
  return {{"landmarks.ply", PlyOf(map)},
          {"cameras.txt", model.CamerasText()},
          {"images.txt", model.ImagesText(sequence)},
          {"points3D.txt", model.points_text()}};
}

}  // namespace rivio
