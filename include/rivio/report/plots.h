#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "rivio/evaluation/run_score.h"
#include "rivio/geometry/image.h"
#include "rivio/report/diagnosis.h"

namespace rivio {

// What the page draws: thinned to some hundreds of points that keep the extremes, and rounded, so
// never a source of figures. Times count from `origin_ns`, which is the sequence's first frame.

struct PathPlot {
  Series t_s;
  Series x_m;
  Series y_m;
  Series z_m;
  std::vector<int> breaks;  ///< No line is drawn to these points from the ones before them.
};

/// An error beside the filter's own standard deviation for it.
struct BoundedSeries {
  Series error;
  Series sigma;
};

/// The smoother's map, in the world of its path. Neither part has times.
struct MapPlot {
  PathPlot landmarks;
  PathPlot loops;  ///< A line for each, between its two positions.
};

/// Over equal steps of time from the first frame, which all runs of a sequence share, so that they
/// can be averaged. NaN where a step has no poses.
struct StepMeans {
  double step_s = 0;
  Series rms_position_m;  ///< Of the drift from the first pose, as the NEES is.
  Series rms_orientation_deg;
  Series nees_orientation;
  Series nees_pose;
};

/// Each series has a value for each point of `path`, or is empty.
struct RunPlot {
  PathPlot path;  ///< Aligned to the ground truth, if there is any.
  Series ape_translation_m;
  Series ape_rotation_deg;
  BoundedSeries x_m;
  BoundedSeries y_m;
  BoundedSeries z_m;
  BoundedSeries yaw_deg;
  Series nees_orientation;
  Series nees_pose;
  MapPlot map = {};
  ErrorGrowth growth = {};
  StepMeans means = {};
  Diagnosis diagnosis = {};
};

struct TrackCountPlot {
  Series t_s;
  Series tracked;                       ///< Features in the first camera.
  Series fresh;                         ///< Those of them that began in that frame.
  Series motion_px = {};                ///< The median step of the features since the frame before.
  std::vector<PlotEvent> repeats = {};  ///< Where an image is a copy of the one before.
};

struct SampleFrame {
  double t_s = 0;
  int width = 0;  ///< Zero if there is no sample.
  int height = 0;
  std::vector<Series> trails;  ///< Of each feature: u and v in turn, newest first.
  /// The image, which no report or page holds, and its path relative to them. Both are empty where
  /// the tracks came without images, or that file is gone.
  std::string jpeg = {};
  std::string file = {};

  void SetJpeg(std::string bytes);
};

struct SequencePlot {
  PathPlot ground_truth;
  TrackCountPlot features;
  SampleFrame sample;
  std::vector<SampleFrame> strip = {};  ///< Small frames along the whole, without trails.
  ImuPlot imu = {};
};

/// One frame's entry in a TrackCountPlot.
struct TrackCount {
  int64_t t_ns = 0;
  int tracked = 0;
  int fresh = 0;
  double motion_px = 0;
  bool is_repeat = false;
};

/// The poses from `origin_ns` to `end_ns`. For ground truth, and for runs that have none.
PathPlot PlotPath(std::span<const StampedPose> poses, int64_t origin_ns, int64_t end_ns);

RunPlot PlotRun(const RunScore& score, int64_t origin_ns, int64_t end_ns);

/// `loop_ends_m` holds the two positions of each loop in turn.
MapPlot PlotMap(std::vector<Eigen::Vector3d> landmarks_m,
                std::span<const Eigen::Vector3d> loop_ends_m);

TrackCountPlot PlotTrackCounts(std::span<const TrackCount> counts, int64_t origin_ns);

/// `recent` is the last ten or so frames, ending with that of the first camera's `image`. An image
/// with a size but no pixels gives the tracks on a blank ground.
SampleFrame PlotSampleFrame(const GreyImage& image, std::span<const TrackedFrame> recent,
                            int64_t origin_ns);

/// `image` is not empty.
SampleFrame PlotStripFrame(GreyImage image, double t_s);

/// Calls `visit` for each frame of a SequencePlot.
void ForEachFrame(auto& plot, auto visit) {
  visit(plot.sample);
  for (auto& frame : plot.strip) visit(frame);
}

}  // namespace rivio
