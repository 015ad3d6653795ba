#include "rivio/report/plots.h"

#include <turbojpeg.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <utility>

#include "common/fingerprint.h"
#include "common/lists.h"
#include "common/statistics.h"
#include "common/time.h"
#include "geometry/geodesy.h"
#include "geometry/image_size.h"
#include "geometry/pose_timeline.h"
#include "report/series.h"

namespace rivio {
namespace {

void AddPosition(const Eigen::Vector3d& position_m, PathPlot& path) {
  path.x_m.push_back(RoundDecimals(position_m.x(), 4));
  path.y_m.push_back(RoundDecimals(position_m.y(), 4));
  path.z_m.push_back(RoundDecimals(position_m.z(), 4));
}

void AddPathPoint(double t_s, const Eigen::Vector3d& position_m, PathPlot& path) {
  path.t_s.push_back(RoundDecimals(t_s, 3));
  AddPosition(position_m, path);
}

/// The extremes of each stretch, which are drawn at the times of the position error's.
template <class Items, class Value>
Series ExtremesOf(const Items& items, Value value) {
  const auto value_at = [&](size_t i) -> double { return std::invoke(value, items[i]); };
  return Mapped(ExtremeIndices(items.size(), value_at),
                [&](size_t index) { return RoundForPlot(value_at(index)); });
}

using ConsistencyVector = Eigen::Vector3d PoseConsistency::*;

BoundedSeries BoundedOf(std::span<const PoseConsistency> poses, ConsistencyVector error,
                        ConsistencyVector sigma, int axis) {
  return {ExtremesOf(poses, [&](const PoseConsistency& pose) { return (pose.*error)[axis]; }),
          ExtremesOf(poses, [&](const PoseConsistency& pose) { return (pose.*sigma)[axis]; })};
}

void AddConsistency(std::span<const PoseConsistency> poses, RunPlot& plot) {
  using Of = PoseConsistency;
  plot.x_m = BoundedOf(poses, &Of::position_error_m, &Of::position_sigma_m, 0);
  plot.y_m = BoundedOf(poses, &Of::position_error_m, &Of::position_sigma_m, 1);
  plot.z_m = BoundedOf(poses, &Of::position_error_m, &Of::position_sigma_m, 2);
  plot.yaw_deg = BoundedOf(poses, &Of::rotation_error_deg, &Of::rotation_sigma_deg, 2);
  // NEES is drawn on a logarithmic axis, where zero leaves a gap.
  plot.nees_orientation =
      ExtremesOf(poses, [](const Of& pose) { return pose.nees.value_or(Nees{}).orientation; });
  plot.nees_pose =
      ExtremesOf(poses, [](const Of& pose) { return pose.nees.value_or(Nees{}).pose; });
}

StepMeans StepMeansOf(std::span<const PoseConsistency> poses, int64_t origin_ns, int64_t end_ns) {
  constexpr int64_t kSteps = 100;
  constexpr int64_t kLeastStepNs = 250'000'000;
  if (poses.empty()) return {};
  const int64_t step_ns = std::max(kLeastStepNs, (end_ns - origin_ns) / kSteps + 1);
  StepMeans means;
  means.step_s = ToSeconds(step_ns);
  auto pose = poses.begin();
  for (int64_t from_ns = origin_ns; from_ns < end_ns; from_ns += step_ns) {
    Eigen::Array4d sums = Eigen::Array4d::Zero();
    double count = 0;
    for (; pose != poses.end() && pose->t_ns < from_ns + step_ns; ++pose, ++count) {
      const Nees nees = pose->nees.value_or(Nees{NAN, NAN, NAN});
      sums += Eigen::Array4d(pose->position_error_m.squaredNorm(),
                             pose->rotation_error_deg.squaredNorm(), nees.orientation, nees.pose);
    }
    sums /= count;
    means.rms_position_m.push_back(RoundForPlot(std::sqrt(sums[0])));
    means.rms_orientation_deg.push_back(RoundForPlot(std::sqrt(sums[1])));
    means.nees_orientation.push_back(RoundForPlot(sums[2]));
    means.nees_pose.push_back(RoundForPlot(sums[3]));
  }
  return means;
}

/// Empty if it cannot be encoded.
std::string JpegOfSample(const GreyImage& image) {
  constexpr int kQuality = 75;
  const std::unique_ptr<void, int (*)(void*)> encoder(tjInitCompress(), tjDestroy);
  if (!encoder) return {};
  unsigned char* out = nullptr;
  unsigned long size = 0;
  const int status = tjCompress2(encoder.get(), image.pixels.data(), image.width, 0, image.height,
                                 TJPF_GRAY, &out, &size, TJSAMP_GRAY, kQuality, 0);
  const std::unique_ptr<unsigned char, void (*)(unsigned char*)> owner(out, tjFree);
  if (status != 0) return {};
  return {out, out + size};
}

std::vector<Series> TrailsOf(std::span<const TrackedFrame> recent) {
  std::map<int64_t, Series> by_track;
  for (auto frame = recent.rbegin(); frame != recent.rend(); ++frame) {
    for (const Observation& seen : frame->observations) {
      if (seen.camera != 0 || (frame != recent.rbegin() && !by_track.contains(seen.track_id))) {
        continue;
      }
      Series& trail = by_track[seen.track_id];
      trail.insert(trail.end(), {RoundDecimals(seen.u_px, 1), RoundDecimals(seen.v_px, 1)});
    }
  }
  return Mapped(by_track, [](const auto& entry) { return entry.second; });
}

}  // namespace

std::vector<size_t> ExtremeIndices(size_t count, const std::function<double(size_t)>& value_at) {
  if (count <= kMaxPlotPoints) return PlotIndices(count);
  constexpr size_t kStretches = (kMaxPlotPoints - 2) / 2;
  std::vector<size_t> indices = {0};
  for (size_t stretch = 0; stretch < kStretches; ++stretch) {
    const size_t begin = 1 + stretch * (count - 2) / kStretches;
    const size_t end = 1 + (stretch + 1) * (count - 2) / kStretches;
    std::pair least = {HUGE_VAL, begin};
    std::pair greatest = {-HUGE_VAL, begin};
    for (size_t i = begin; i < end; ++i) {
      const double value = value_at(i);
      if (value < least.first) least = {value, i};
      if (value > greatest.first) greatest = {value, i};
    }
    // A level stretch has no extremes, and is sampled evenly.
    if (least.second == greatest.second)
      least.second = greatest.second == begin ? (begin + end) / 2 : begin;
    indices.push_back(std::min(least.second, greatest.second));
    indices.push_back(std::max(least.second, greatest.second));
  }
  indices.push_back(count - 1);
  return indices;
}

std::vector<size_t> ErrorIndices(std::span<const AbsoluteError> errors) {
  return ExtremeIndices(errors.size(), [&](size_t i) { return errors[i].translation_m; });
}

void AddOrExtend(PlotEvent event, double near_s, std::vector<PlotEvent>& events) {
  event.from_s = RoundDecimals(event.from_s, 3);
  event.to_s = RoundDecimals(event.to_s, 3);
  if (!events.empty() && events.back().name == event.name &&
      event.from_s <= events.back().to_s + near_s) {
    events.back().to_s = std::max(events.back().to_s, event.to_s);
  } else {
    events.push_back(std::move(event));
  }
}

PathPlot PlotPath(std::span<const StampedPose> poses, int64_t origin_ns, int64_t end_ns) {
  // As scoring does, so that the paths that were aligned to this one lie on it.
  const Eigen::Vector3d origin_m =
      MayTellPlaceOnEarth(poses) ? poses.front().T_w_i.p : Eigen::Vector3d::Zero();
  const auto first = std::ranges::lower_bound(poses, origin_ns, {}, &StampedPose::t_ns);
  poses = {first, std::ranges::upper_bound(first, poses.end(), end_ns, {}, &StampedPose::t_ns)};
  PathPlot path;
  if (poses.empty()) return path;
  const PoseTimeline timeline(poses);
  int holes = 0;
  for (const size_t index : PlotIndices(poses.size())) {
    const int holes_before = timeline.HolesBefore(poses[index].t_ns);
    if (std::exchange(holes, holes_before) != holes_before) {
      path.breaks.push_back(static_cast<int>(path.t_s.size()));
    }
    AddPathPoint(ToSeconds(poses[index].t_ns - origin_ns), poses[index].T_w_i.p - origin_m, path);
  }
  return path;
}

RunPlot PlotErrors(std::span<const AbsoluteError> errors, int64_t origin_ns, double s_per_tick) {
  RunPlot plot;
  int holes = errors.empty() ? 0 : errors.front().holes_before;
  for (const size_t index : ErrorIndices(errors)) {
    const AbsoluteError& error = errors[index];
    if (std::exchange(holes, error.holes_before) != error.holes_before) {
      plot.path.breaks.push_back(static_cast<int>(plot.path.t_s.size()));
    }
    const double t_s = s_per_tick * static_cast<double>(error.t_ns - origin_ns);
    AddPathPoint(t_s, error.aligned_m, plot.path);
    if (!std::isnan(error.translation_m))
      plot.ape_translation_m.push_back(RoundForPlot(error.translation_m));
  }
  if (!errors.empty() && errors.front().rotation_deg) {
    plot.ape_rotation_deg = ExtremesOf(
        errors, [](const AbsoluteError& error) { return error.rotation_deg.value_or(NAN); });
  }
  return plot;
}

RunPlot PlotRun(const RunScore& score, int64_t origin_ns, int64_t end_ns) {
  RunPlot plot = PlotErrors(score.se3.errors, origin_ns, ToSeconds(1));
  AddConsistency(score.consistency, plot);
  plot.means = StepMeansOf(score.consistency, origin_ns, end_ns);
  plot.growth = score.growth;
  if (plot.growth.error_m.empty()) return plot;
  plot.growth.start_s = RoundDecimals(score.growth.start_s - ToSeconds(origin_ns), 3);
  for (double& error_m : plot.growth.error_m) error_m = RoundForPlot(error_m);
  return plot;
}

SampleFrame PlotStripFrame(GreyImage image, double t_s) {
  constexpr int kWidestPx = 400;
  while (image.width > kWidestPx) HalveImage(image, 1, image);
  SampleFrame frame = {RoundDecimals(t_s, 3), image.width, image.height, {}};
  frame.SetJpeg(JpegOfSample(image));
  return frame;
}

MapPlot PlotMap(std::vector<Eigen::Vector3d> landmarks_m,
                std::span<const Eigen::Vector3d> loop_ends_m) {
  constexpr size_t kMostLandmarks = 1000;
  constexpr double kFarTimesMedian = 3;
  MapPlot plot;
  for (size_t i = 0; i < loop_ends_m.size(); ++i) {
    if (i > 0 && i % 2 == 0) plot.loops.breaks.push_back(static_cast<int>(i));
    AddPosition(loop_ends_m[i], plot.loops);
  }
  if (landmarks_m.empty()) return plot;
  // A few far points would shrink all else to a dot.
  Eigen::Vector3d centre_m = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3d& each : landmarks_m) centre_m += each;
  centre_m /= static_cast<double>(landmarks_m.size());
  const auto distance_m = [&](const Eigen::Vector3d& each) { return (each - centre_m).norm(); };
  const double far_m = kFarTimesMedian * Median(std::vector(landmarks_m), distance_m);
  std::erase_if(landmarks_m, [&](const Eigen::Vector3d& each) { return distance_m(each) > far_m; });
  for (size_t i = 0; i < landmarks_m.size(); i += 1 + landmarks_m.size() / kMostLandmarks)
    AddPosition(landmarks_m[i], plot.landmarks);
  return plot;
}

TrackCountPlot PlotTrackCounts(std::span<const TrackCount> counts, int64_t origin_ns) {
  TrackCountPlot plot;
  for (const size_t index :
       ExtremeIndices(counts.size(), [&](size_t i) { return counts[i].tracked; })) {
    plot.t_s.push_back(RoundDecimals(ToSeconds(counts[index].t_ns - origin_ns), 3));
    plot.tracked.push_back(counts[index].tracked);
  }
  plot.fresh = ExtremesOf(counts, &TrackCount::fresh);
  plot.motion_px = ExtremesOf(counts, &TrackCount::motion_px);
  for (size_t i = 1; i < counts.size(); ++i) {
    if (!counts[i].is_repeat) continue;
    AddOrExtend({"Repeated images", ToSeconds(counts[i - 1].t_ns - origin_ns),
                 ToSeconds(counts[i].t_ns - origin_ns)},
                plot.t_s.back() / kMaxPlotPoints, plot.repeats);
  }
  return plot;
}

SampleFrame PlotSampleFrame(const GreyImage& image, std::span<const TrackedFrame> recent,
                            int64_t origin_ns) {
  if (recent.empty()) return {};
  SampleFrame sample = {.t_s = RoundDecimals(ToSeconds(recent.back().t_ns - origin_ns), 3),
                        .width = image.width,
                        .height = image.height,
                        .trails = TrailsOf(recent)};
  if (!image.empty()) sample.SetJpeg(JpegOfSample(image));
  return sample;
}

void SampleFrame::SetJpeg(std::string bytes) {
  jpeg = std::move(bytes);
  file = jpeg.empty()
             ? ""
             : "frames/" + Fingerprint().AddBytes(std::as_bytes(std::span(jpeg))).Hex() + ".jpg";
}

}  // namespace rivio
