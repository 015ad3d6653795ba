#include "rivio/frontend/frontend.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "common/time.h"
#include "frontend/matchers/patch/pyramid.h"
#include "frontend/prediction.h"
#include "frontend/ray_map.h"
#include "frontend/separate_cameras.h"
#include "frontend/spoilt_images.h"
#include "frontend/working_images.h"
#include "geometry/cameras/common_view.h"
#include "geometry/cameras/mask.h"
#include "geometry/imu_signals.h"
#include "geometry/track_numbering.h"
#include "geometry/two_view/epipolar_check.h"

namespace rivio {
namespace {

/// How features are spread over the image and kept.
struct FeatureUpkeepOptions {
  /// More cells than features, so that there is a choice of corners.
  double cells_per_feature = 1.5;
  double refill_below_share = 0.92;

  // In cell sides: how near a new feature may be to another, and how near two may come.
  float birth_spacing = 0.4F;
  float crowded_spacing = 0.15F;

  /// The front-end does not know the gyroscope's bias; this is how large it may be.
  double unknown_gyro_bias_radps = 0.1;

  /// How long a feature rests after a fruitless search along its epipolar curve.
  int stereo_pause_frames = 3;
};
constexpr FeatureUpkeepOptions kUpkeep;

/// A feature in the latest image of one camera.
struct View {
  Eigen::Vector2f pixel;
  Eigen::Vector3d ray;
  /// The motion that rotation did not explain, last time.
  std::optional<Eigen::Vector2f> parallax_px_per_s;
};

struct Feature {
  int64_t id = 0;
  int slot = 0;
  std::array<std::optional<View>, kMaxCameras> views;
  /// The camera in which this frame follows it from its past; the other gets it by stereo.
  std::optional<int> source;
  /// From the pixel at infinity to the last stereo match, in the camera that is not the source.
  std::optional<Eigen::Vector2f> disparity_px;
  int stereo_pause_frames = 0;
};

struct CameraTrackState {
  FeatureGrid grid;
  RayMap rays;
  BlankImageDetector blanks = {};
  RepeatedImageDetector repeats = {};
  bool has_image = false;  ///< In this frame.
  int64_t last_image_ns = 0;
};

class TrackingFrontend : public Frontend {
 public:
  TrackingFrontend(Rig rig, FrontendOptions options, uint64_t seed,
                   std::unique_ptr<Matcher> matcher)
      : rig_(std::move(rig)),
        options_(std::move(options)),
        random_(seed),
        matcher_(std::move(matcher)),
        free_slots_(options_.max_features) {
    std::iota(free_slots_.begin(), free_slots_.end(), 0);
    const auto fraction = [&] { return static_cast<float>(random_() % 1024) / 1024; };
    const Eigen::Vector2f offset{fraction(), fraction()};
    for (size_t i = 0; i < rig_.cameras.size(); ++i) {
      const Camera& model = rig_.cameras[i].model;
      const auto cells = static_cast<int>(kUpkeep.cells_per_feature * options_.max_features);
      cameras_.push_back({FeatureGrid(model.width, model.height, cells, offset), RayMap(model)});
      if (rig_.cameras.size() == 2) stereo_.emplace_back(rig_.cameras[i], rig_.cameras[1 - i]);
    }
  }

  TrackedFrame Track(const ImageFrame& frame, std::span<const ImuSample> imu_log) override {
    TakeImages(frame, imu_log);
    ChooseSources();
    for (int camera = 0; camera < std::ssize(cameras_); ++camera) {
      if (cameras_[camera].has_image) TrackFeatures(camera, frame.t_ns, imu_log);
    }
    const auto lead = std::ranges::find(cameras_, true, &CameraTrackState::has_image);
    if (lead != cameras_.end()) Replenish(static_cast<int>(lead - cameras_.begin()));
    if (!stereo_.empty() && cameras_[0].has_image && cameras_[1].has_image) {
      MatchStereo(0);
      MatchStereo(1);
    }
    return Report(frame.t_ns);
  }

 private:
  void TakeImages(const ImageFrame& frame, std::span<const ImuSample> imu_log) {
    for (int camera = 0; camera < std::ssize(cameras_); ++camera) {
      const GreyImage& image = frame.images[camera];
      RequireCalibratedSize(image, rig_.cameras[camera].model);
      CameraTrackState& state = cameras_[camera];
      state.has_image = !image.empty() && !state.blanks.IsBlank(image, frame.t_ns);
      // A driver that repeats its last image would make a moving vehicle seem to stand.
      if (state.has_image && state.repeats.IsRepeat(image))
        state.has_image = StandsStill(imu_log, frame.t_ns);
      if (state.has_image) matcher_->SetImage(camera, image);
    }
  }

  bool StandsStill(std::span<const ImuSample> imu_log, int64_t t_ns) const {
    constexpr int64_t kLookBackNs = 500'000'000;
    if (imu_log.empty()) return true;
    std::vector<ImuSample> readings;
    const int64_t from_ns = std::max(t_ns - kLookBackNs, imu_log.front().t_ns);
    ImuBetween(imu_log, from_ns, from_ns + kLookBackNs, readings);
    return IsSteady(readings, rig_.imu_noise);
  }

  /// Each feature is followed in the camera that saw it last, or the first if both did.
  void ChooseSources() {
    for (Feature& feature : features_) {
      std::optional<int> source;
      for (int camera = 0; camera < std::ssize(cameras_); ++camera) {
        if (!cameras_[camera].has_image || !feature.views[camera]) continue;
        if (!source || cameras_[camera].last_image_ns > cameras_[*source].last_image_ns) {
          source = camera;
        }
      }
      if (source != feature.source) feature.disparity_px.reset();
      feature.source = source;
      if (source && !stereo_.empty() && cameras_[1 - *source].has_image) {
        feature.views[1 - *source].reset();
      }
    }
  }

  std::optional<View> ViewAt(int camera, const std::optional<Eigen::Vector2f>& pixel) const {
    const Camera& model = rig_.cameras[camera].model;
    if (!pixel || !model.Contains(pixel->cast<double>(), 4)) return std::nullopt;
    if (IsMasked(rig_.cameras[camera], pixel->x(), pixel->y())) return std::nullopt;
    const auto ray = cameras_[camera].rays.At(*pixel);
    if (!ray) return std::nullopt;
    return View{*pixel, *ray, std::nullopt};
  }

  void TrackFeatures(int camera, int64_t t_ns, std::span<const ImuSample> imu_log) {
    const RigCamera& mounted = rig_.cameras[camera];
    const int64_t from_ns = std::exchange(cameras_[camera].last_image_ns, t_ns);
    if (features_.empty()) return;
    const auto dt_s = static_cast<float>(ToSeconds(t_ns - from_ns));
    Eigen::Matrix3d R_imu = Eigen::Matrix3d::Identity();
    if (!imu_log.empty()) R_imu = IntegrateGyro(imu_log, from_ns, t_ns).transpose();
    const Eigen::Matrix3d R_after_before = mounted.T_i_c.R.transpose() * R_imu * mounted.T_i_c.R;
    matches_.clear();
    asked_.clear();
    for (Feature& feature : features_) {
      if (feature.source != camera) continue;
      const View view = *std::exchange(feature.views[camera], std::nullopt);
      auto match = PredictMatch(feature.slot, view.pixel, view.ray, mounted.model, mounted.model,
                                R_after_before);
      if (!match) continue;
      if (view.parallax_px_per_s)
        match->expected = match->at_infinity + dt_s * *view.parallax_px_per_s;
      matches_.push_back(*match);
      asked_.push_back(&feature);
    }
    matcher_->TrackFeatures(camera, matches_);

    motions_.clear();
    for (size_t i = 0; i < matches_.size(); ++i) {
      std::optional<View>& view = asked_[i]->views[camera] = ViewAt(camera, matches_[i].found);
      if (!view) continue;
      view->parallax_px_per_s = (view->pixel - matches_[i].at_infinity) / dt_s;
      asked_[motions_.size()] = asked_[i];
      motions_.push_back({R_after_before * matches_[i].from_ray, view->ray});
    }
    MarkEpipolarOutliers(motions_, options_.epipolar_tolerance_px / mounted.model.focal_px(),
                         kUpkeep.unknown_gyro_bias_radps * dt_s, random_);
    for (size_t i = 0; i < motions_.size(); ++i) {
      if (!motions_[i].inlier) asked_[i]->views[camera].reset();
    }
  }

  /// Drops the features that are lost or crowd an older one, and fills the empty cells.
  void Replenish(int camera) {
    FeatureGrid& grid = cameras_[camera].grid;
    grid.Clear();
    std::erase_if(features_, [&](const Feature& feature) {
      bool keep = !feature.source || feature.views[*feature.source];
      // While the other camera leads for long, features that only wait would block the slots.
      if (!feature.source) keep = IsWorthWaitingFor(feature, cameras_[camera].last_image_ns);
      if (keep && feature.source) {
        const Eigen::Vector2f& pixel = feature.views[*feature.source]->pixel;
        keep = !grid.HasNeighbour(pixel, kUpkeep.crowded_spacing);
        if (keep) grid.Occupy(pixel);
      }
      if (!keep) free_slots_.push_back(feature.slot);
      return !keep;
    });
    if (static_cast<double>(features_.size()) >= kUpkeep.refill_below_share * options_.max_features)
      return;

    candidates_.clear();
    matcher_->Detect(camera, grid, candidates_);
    std::ranges::stable_sort(candidates_, std::greater(), &Candidate::score);
    for (const Candidate& candidate : candidates_) {
      if (free_slots_.empty()) break;
      if (grid.HasNeighbour(candidate.pixel, kUpkeep.birth_spacing)) continue;
      Feature feature{next_id_, free_slots_.back(), {}, camera, std::nullopt};
      feature.views[camera] = ViewAt(camera, candidate.pixel);
      if (!feature.views[camera]) continue;
      matcher_->AddFeature(feature.slot, camera, candidate.pixel);
      grid.Occupy(candidate.pixel);
      features_.push_back(feature);
      free_slots_.pop_back();
      ++next_id_;
    }
  }

  bool IsWorthWaitingFor(const Feature& feature, int64_t t_ns) const {
    constexpr int64_t kLongestWaitNs = 200'000'000;
    for (size_t camera = 0; camera < cameras_.size(); ++camera) {
      if (feature.views[camera]) return t_ns - cameras_[camera].last_image_ns < kLongestWaitNs;
    }
    return false;
  }

  void MatchStereo(int source) {
    const int other = 1 - source;
    const StereoGeometry& geometry = stereo_[source];
    matches_.clear();
    asked_.clear();
    for (Feature& feature : features_) {
      if (feature.source != source) continue;
      const auto disparity_px = std::exchange(feature.disparity_px, std::nullopt);
      if (!disparity_px && feature.stereo_pause_frames-- > 0) continue;
      feature.stereo_pause_frames = disparity_px ? 0 : kUpkeep.stereo_pause_frames;
      const View& view = *feature.views[source];
      auto match = PredictMatch(feature.slot, view.pixel, view.ray, rig_.cameras[source].model,
                                geometry.camera_b(), geometry.R_b_a());
      if (!match) continue;
      if (disparity_px) match->expected = match->at_infinity + *disparity_px;
      matches_.push_back(*match);
      asked_.push_back(&feature);
    }
    matcher_->MatchStereo(source, geometry, matches_);
    for (size_t i = 0; i < matches_.size(); ++i) {
      const auto view = ViewAt(other, matches_[i].found);
      if (!view || !geometry.InverseDepth(matches_[i].from_ray, view->ray)) continue;
      asked_[i]->views[other] = view;
      asked_[i]->stereo_pause_frames = 0;
      asked_[i]->disparity_px = view->pixel - matches_[i].at_infinity;
    }
  }

  TrackedFrame Report(int64_t t_ns) const {
    TrackedFrame tracked{t_ns, {}};
    tracked.observations.reserve(features_.size() * cameras_.size());
    for (const Feature& feature : features_) {
      for (int camera = 0; camera < std::ssize(cameras_); ++camera) {
        const std::optional<View>& view = feature.views[camera];
        if (view && cameras_[camera].has_image) {
          tracked.observations.push_back({feature.id, camera, view->pixel.x(), view->pixel.y()});
        }
      }
    }
    return tracked;
  }

  Rig rig_;
  FrontendOptions options_;
  std::mt19937_64 random_;
  std::unique_ptr<Matcher> matcher_;
  std::vector<CameraTrackState> cameras_;
  std::vector<StereoGeometry> stereo_;  ///< From each camera to the other; empty in mono.
  std::vector<Feature> features_;       ///< Oldest first.
  std::vector<int> free_slots_;
  int64_t next_id_ = 0;

  std::vector<Match> matches_;
  std::vector<Feature*> asked_;  ///< The feature of each match.
  std::vector<RayMotion> motions_;
  std::vector<Candidate> candidates_;
};

std::unique_ptr<Matcher> MakeMatcher(const FrontendOptions& options,
                                     const SharedPyramids& pyramids) {
  if (options.method == "klt")
    return MakePatchMatcher(options.max_features, options.templates, pyramids);
  if (options.method == "opencv-klt") return MakeOpenCvKltMatcher();
  if (options.method == "orb") return MakeOrbMatcher(options.max_features);
  throw std::invalid_argument("unknown front-end '" + options.method + "'");
}

/// Numbers the tracks as those of a file are numbered, so that exported tracks give the same
/// result.
class RenumberingFrontend final : public Frontend {
 public:
  explicit RenumberingFrontend(std::unique_ptr<Frontend> inner) : inner_(std::move(inner)) {}

  TrackedFrame Track(const ImageFrame& images, std::span<const ImuSample> imu) override {
    TrackedFrame frame = inner_->Track(images, imu);
    numbering_.Renumber(frame);
    return frame;
  }

 private:
  std::unique_ptr<Frontend> inner_;
  /// A feature that goes unseen while frames come is soon dropped, and never comes back.
  TrackNumbering numbering_ = TrackNumbering(2'000'000'000);
};

std::unique_ptr<Frontend> MakeTracker(const Rig& rig, const FrontendOptions& options, uint64_t seed,
                                      const SharedPyramids& pyramids) {
  if (rig.cameras.size() == 2 && !IsStereoPair(rig)) {
    SharedPyramids swapped = pyramids;
    std::ranges::reverse(swapped.of_camera);
    return TrackSeparately(
        {MakeTracker({{rig.cameras[0]}, rig.imu_noise}, options, seed, pyramids),
         MakeTracker({{rig.cameras[1]}, rig.imu_noise}, options, seed, swapped)});
  }
  return AtWorkingSize(rig, std::make_unique<TrackingFrontend>(WorkingRig(rig), options, seed,
                                                               MakeMatcher(options, pyramids)));
}

}  // namespace

SharedPyramids::SharedPyramids() {
  for (auto& pool : of_camera) pool = std::make_shared<PyramidPool>();
}

std::unique_ptr<Frontend> MakeFrontend(const Rig& rig, const FrontendOptions& options,
                                       uint64_t seed) {
  return MakeFrontend(rig, options, seed, SharedPyramids());
}

std::unique_ptr<Frontend> MakeFrontend(const Rig& rig, const FrontendOptions& options,
                                       uint64_t seed, const SharedPyramids& pyramids) {
  if (rig.cameras.empty() || rig.cameras.size() > kMaxCameras || options.max_features < 1) {
    throw std::invalid_argument("a front-end needs one or two cameras, and room for a feature");
  }
  return std::make_unique<RenumberingFrontend>(MakeTracker(rig, options, seed, pyramids));
}

}  // namespace rivio
