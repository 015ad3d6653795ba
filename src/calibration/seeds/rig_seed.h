#pragma once

#include <span>
#include <vector>

#include "calibration/stretch.h"
#include "estimator/batch_model/adjustment.h"
#include "estimator/batch_model/keyframe_recorder.h"

// The batch model's first guess where no filter can be trusted. It needs only a rough rotation
// between camera and gyroscope.
namespace rivio {

/// A graph of the given rig with a keyframe for each telling frame and knots for the clock. All its
/// poses are still unknown.
batch::SeededGraph MakeUnsolvedGraph(const EstimatorInput& input, const StretchTracks& tracks);

/// Turns the keyframes as the gyroscope says, leaves them all in one place, and puts every landmark
/// at one depth. With the rotations nearly right, an adjustment finds its way from there.
void SeedByGyroscope(std::span<const ImuSample> imu, const Eigen::Vector3d& gyro_bias_radps,
                     batch::Graph& graph);

struct SeededScale {
  double sigma = 1;  ///< Over the scale, in the part that shows it best.
  bool accelerometer_is_reversed = false;
};

/// Gives a graph that was solved without the accelerometer its gravity and its scale, by linear
/// fits. If the accelerometer moves against the images, the graph is left as it is.
SeededScale SeedScale(const EstimatorInput& input, batch::Graph& graph);

}  // namespace rivio
