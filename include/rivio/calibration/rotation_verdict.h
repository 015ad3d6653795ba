#pragma once

#include <cstddef>

namespace rivio {

enum class RotationVerdict {
  kAgrees,
  kInconclusive,  ///< Too little rotation, or too few tracks.
  kUnrelated,     ///< No extrinsics or time offset makes the two agree.
  kInvertedExtrinsic,
  kWrongExtrinsic,
  kWrongScale,
  kTimeShift,
};

/// The rotation that a camera's images show, against the gyroscope's.
struct RotationCheck {
  RotationVerdict verdict = RotationVerdict::kInconclusive;
  size_t frame_pairs = 0;
  double correlation = 0;          ///< At the extrinsics and time offset that fit best.
  double time_shift_s = 0;         ///< What fits best, on top of the declared shift.
  double extrinsic_error_deg = 0;  ///< From the declared rotation to the one that fits best.
  double gyro_scale = 1;           ///< The gyroscope's rates over the images'.
};

}  // namespace rivio
