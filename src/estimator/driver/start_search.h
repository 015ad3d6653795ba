#pragma once

#include <optional>
#include <span>

#include "estimator/driver/imu_feed.h"
#include "estimator/estimator.h"
#include "rivio/estimator/initialiser.h"

namespace rivio {

/// The fourth stage of a run: where all estimators of a comparison set out.
struct FoundStart {
  EstimatorInput input;
  std::string method;       ///< "rest", "motion" or "groundtruth".
  double look_ahead_s = 0;  ///< See Initialisation.
  /// Those that the search has taken, from the start on. A streamed run takes them first.
  std::vector<TrackedFrame> frames = {};
};

/// For a run that may start again, as the options say. Its start is still to be found.
inline EstimatorInput UnstartedInput(const Rig& rig, const EstimatorOptions& options,
                                     std::span<const ImuSample> imu) {
  return {{.rig = rig, .options = options, .start = {}, .recover = options.recover}, imu};
}

/// Pushes data to an Initialiser, just as the driver does to an estimator.
class StartSearch {
 public:
  /// `input` has all but its start.
  explicit StartSearch(const EstimatorInput& input);

  /// Give it frames in order until it returns a result.
  std::optional<FoundStart> Take(const TrackedFrame& frame);
  /// A last attempt, when the frames have run out.
  std::optional<FoundStart> Finish();
  /// Both, for frames that are all at hand.
  std::optional<FoundStart> Over(std::span<const TrackedFrame> frames);

  /// Why there is no result yet, for the user.
  const std::string& obstacle() const { return initialiser_.obstacle(); }

 private:
  std::optional<FoundStart> StartOf(std::optional<Initialisation> found) const;

  EstimatorInput input_;
  ImuFeed feed_;
  Initialiser initialiser_;
};

}  // namespace rivio
