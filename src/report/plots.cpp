#include "rivio/report/plots.h"

#include <turbojpeg.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <utility>

#include "common/fingerprint.h"
#include "common/statistics.h"
#include "common/time.h"
#include "geometry/geodesy.h"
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

void AddBounded(double error, double sigma, BoundedSeries& series) {
  series.error.push_back(RoundForPlot(error));
  series.sigma.push_back(RoundForPlot(sigma));
}

void AddConsistency(const PoseConsistency& pose, RunPlot& plot) {
  AddBounded(pose.position_error_m.x(), pose.position_sigma_m.x(), plot.x_m);
  AddBounded(pose.position_error_m.y(), pose.position_sigma_m.y(), plot.y_m);
  AddBounded(pose.position_error_m.z(), pose.position_sigma_m.z(), plot.z_m);
  AddBounded(pose.rotation_error_deg.z(), pose.rotation_sigma_deg.z(), plot.yaw_deg);
  // NEES is drawn on a logarithmic axis, where zero leaves a gap.
  const Nees nees = pose.nees.value_or(Nees{});
  plot.nees_orientation.push_back(RoundForPlot(nees.orientation));
  plot.nees_pose.push_back(RoundForPlot(nees.pose));
}

/// Empty if it cannot be encoded.
std::string JpegOfSample(const GreyImage& image) {
  constexpr int kQuality = 75;
  const std::unique_ptr<void, int (*)(void*)> encoder(tjInitCompress(), tjDestroy);
  if (!encoder) return {};
  auto size = tjBufSize(image.width, image.height, TJSAMP_GRAY);
  std::vector<unsigned char> jpeg(size);
  unsigned char* out = jpeg.data();
  if (tjCompress2(encoder.get(), image.pixels.data(), image.width, 0, image.height, TJPF_GRAY, &out,
                  &size, TJSAMP_GRAY, kQuality, TJFLAG_NOREALLOC) != 0) {
    return {};
  }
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
  std::vector<Series> trails;
  trails.reserve(by_track.size());
  for (auto& [track, trail] : by_track) trails.push_back(std::move(trail));
  return trails;
}

}  // namespace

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
  for (const size_t index : PlotIndices(errors.size())) {
    const AbsoluteError& error = errors[index];
    if (std::exchange(holes, error.holes_before) != error.holes_before) {
      plot.path.breaks.push_back(static_cast<int>(plot.path.t_s.size()));
    }
    const double t_s = s_per_tick * static_cast<double>(error.t_ns - origin_ns);
    AddPathPoint(t_s, error.aligned_m, plot.path);
    if (!std::isnan(error.translation_m))
      plot.ape_translation_m.push_back(RoundForPlot(error.translation_m));
    if (error.rotation_deg) plot.ape_rotation_deg.push_back(RoundForPlot(*error.rotation_deg));
  }
  return plot;
}

RunPlot PlotRun(const RunScore& score, int64_t origin_ns) {
  RunPlot plot = PlotErrors(score.se3.errors, origin_ns, ToSeconds(1));
  for (const size_t index : PlotIndices(score.consistency.size())) {
    AddConsistency(score.consistency[index], plot);
  }
  plot.growth = score.growth;
  if (plot.growth.error_m.empty()) return plot;
  plot.growth.start_s = RoundDecimals(score.growth.start_s - ToSeconds(origin_ns), 3);
  for (double& error_m : plot.growth.error_m) error_m = RoundForPlot(error_m);
  return plot;
}

SampleFrame PlotStripFrame(GreyImage image, double t_s) {
  constexpr int kWidestPx = 400;
  const int factor = (image.width + kWidestPx - 1) / kWidestPx;
  const int full_width = std::exchange(image.width, image.width / factor);
  image.height /= factor;
  // Each mean lands before the pixels that are still to be read.
  for (int i = 0; i < image.width * image.height; ++i) {
    const int corner = factor * (i / image.width * full_width + i % image.width);
    int sum = 0;
    for (int row = 0; row < factor; ++row) {
      for (int column = 0; column < factor; ++column)
        sum += image.pixels[corner + row * full_width + column];
    }
    image.pixels[i] = static_cast<uint8_t>(sum / (factor * factor));
  }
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
  size_t begin = 0;
  for (const size_t index : PlotIndices(counts.size())) {
    // The poorest frame stands for its stretch, so that thinning hides no loss of tracking.
    const auto stretch = counts.subspan(begin, index + 1 - begin);
    const TrackCount& count = *std::ranges::min_element(stretch, {}, &TrackCount::tracked);
    plot.t_s.push_back(RoundDecimals(ToSeconds(count.t_ns - origin_ns), 3));
    plot.tracked.push_back(count.tracked);
    plot.fresh.push_back(count.fresh);
    begin = index + 1;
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
