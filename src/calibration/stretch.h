#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "rivio/dataset/sequence.h"
#include "rivio/frontend/frontend.h"

namespace rivio {

/// Some of a recording's frames, by their stamps on the camera's clock, which no calibration moves.
struct Stretch {
  int64_t from_ns = 0;
  int64_t to_ns = 0;
};

/// Cuts the frames into `count` equal spans, and takes from each the `length_s` in which the rate
/// of turn varies most, and so shows most.
std::vector<Stretch> LiveliestStretches(const SequenceData& data, int count, double length_s);

enum class Guidance {
  kGyroscope,
  /// The same, but each camera follows features of its own, whatever the pair's calibration.
  kEachCameraAlone,
  /// The first camera alone, with a still gyroscope: what it shows owes nothing to the rig under
  /// test.
  kNone,
};

struct StretchTracking {
  Guidance guidance = Guidance::kGyroscope;
  int features = FrontendOptions().max_features;
  double least_step_s = 0;  ///< Frames that follow sooner are passed over.
  int threads = 1;
};

/// The tracks of stretches that lie apart, each in time order.
using StretchTracks = std::vector<std::vector<TrackedFrame>>;

/// Tracks with one front-end and seed, so that every run of a sequence gets the same survey.
class StretchTracker {
 public:
  /// The frames get their stamps by `clock`, which need not be the sequence's. The sequence must
  /// outlive it.
  StretchTracker(const Sequence& sequence, const StretchTracking& how, CameraClock clock)
      : sequence_(sequence), how_(how), clock_(std::move(clock)) {}

  /// Takes stretches in time order, also from call to call. Leaves out those without frames.
  StretchTracks Track(std::span<const Stretch> stretches);

 private:
  std::vector<TrackedFrame> Read(std::span<const size_t> indices);

  const Sequence& sequence_;
  StretchTracking how_;
  CameraClock clock_;
  std::optional<TracksReader> reader_;  ///< Of a tracks file, which is read only once.
  size_t frames_read_ = 0;
};

inline StretchTracks TrackStretches(const Sequence& sequence, std::span<const Stretch> stretches,
                                    const StretchTracking& how, const CameraClock& clock) {
  return StretchTracker(sequence, how, clock).Track(stretches);
}

/// A front-end for Guidance::kNone. Give it no IMU log.
std::unique_ptr<Frontend> MakeUnguidedFrontend(const RigCamera& camera);

}  // namespace rivio
