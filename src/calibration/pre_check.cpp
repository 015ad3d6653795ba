#include "calibration/pre_check.h"

#include <algorithm>

#include "calibration/seeds/rotation_seed.h"
#include "common/time.h"
#include "estimator/driver/start_search.h"
#include "geometry/cameras/common_view.h"
#include "geometry/frame_features.h"

namespace rivio {
namespace {

bool HasStereoPairs(const StretchTracks& tracks) {
  constexpr int kMostFeaturesForEachMatch = 10;
  int64_t features = 0;
  int64_t matches = 0;
  for (const std::vector<TrackedFrame>& frames : tracks) {
    for (const TrackedFrame& frame : frames) {
      features += CountFeatures(frame);
      matches += std::ssize(frame.observations) - CountFeatures(frame);
    }
  }
  return kMostFeaturesForEachMatch * matches > features;
}

}  // namespace

bool PassesPreCheck(const Sequence& sequence, int threads) {
  // One stretch in each half shows a drift of the clock.
  constexpr int kStretches = 2;
  constexpr double kLongestStretchS = 6;
  constexpr double kLeastStepS = 0.09;
  // A false alarm costs only time, so it takes less evidence than a change does.
  constexpr double kLogOdds = 2.5;
  const SequenceData& data = sequence.data();
  const int features = IsStereoPair(data.rig) ? 40 : 70;
  const StretchTracks tracks =
      TrackStretches(sequence, LiveliestStretches(data, kStretches, kLongestStretchS),
                     {Guidance::kGyroscope, features, kLeastStepS, threads}, data.clock);
  if (tracks.empty() || (IsStereoPair(data.rig) && !HasStereoPairs(tracks))) return false;
  const RigCamera& camera = data.rig.cameras.front();
  const RigGuess guess = {
      data.rig,
      {},
      GyroBiasOf(TurnsOf({tracks.front()}, camera.model).front(), data.imu, camera.T_i_c.R, 0)};
  const std::optional<RigFit> fit =
      FitRig(UnstartedInput(data.rig, {}, data.imu), tracks, guess,
             {.log_odds = kLogOdds, .unseen_dispersion = 1, .only_tests = true});
  return fit && fit->is_sound && fit->widths == GroupWidths() &&
         fit->imu_noise == data.rig.imu_noise;
}

}  // namespace rivio
