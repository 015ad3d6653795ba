#pragma once

#include <memory>
#include <vector>

#include "rivio/dataset/sequence.h"
#include "rivio/frontend/frontend.h"

namespace rivio {

/// Some of a sequence's frames, by their indices.
struct Stretch {
  size_t first = 0;
  size_t count = 0;
};

/// The frames of about `length_s` in which the rate of turn varies most, and so shows most.
Stretch LiveliestStretch(const SequenceData& data, double length_s);

enum class Guidance {
  kGyroscope,
  /// The first camera alone, with a still gyroscope: what it shows owes nothing to the rig under
  /// test.
  kNone,
};

/// With the default front-end and seed, so that every run of a sequence gets the same survey.
std::vector<TrackedFrame> TrackStretch(const Sequence& sequence, const Stretch& stretch,
                                       Guidance guidance, int threads);

/// A front-end for Guidance::kNone. Give it no IMU log.
std::unique_ptr<Frontend> MakeUnguidedFrontend(const MountedCamera& camera);

}  // namespace rivio
