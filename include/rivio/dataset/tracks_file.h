#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <memory>
#include <string>
#include <string_view>

#include "rivio/geometry/calibration.h"

namespace rivio {

/// A tracks file is a table with this header. Its stamps are on the camera's clock. A frame
/// without features is a row whose other cells are empty.
inline constexpr std::string_view kTracksHeader = "#timestamp [ns],camera,track_id,u,v\n";

/// Appends a frame's rows, with pixels that read back exactly.
void AppendTracks(const TrackedFrame& frame, int64_t time_shift_ns, std::string& text);

/// Which rows a TracksReader gives.
struct TracksSelection {
  CameraClock clock = {};                                 ///< Takes every stamp to the IMU's clock.
  int64_t from_ns = std::numeric_limits<int64_t>::min();  ///< Inclusive, on that clock.
  int64_t to_ns = std::numeric_limits<int64_t>::max();
  int cameras = kMaxCameras;  ///< Rows of later cameras are dropped.
  /// For each camera whose left and right are to be exchanged, the width of its images.
  std::array<int, kMaxCameras> mirrored_widths = {};
};

/// Gives frames in time order. It holds one frame at a time if the file is in time order, and
/// the whole file if not. Throws InputError.
class TracksReader {
 public:
  explicit TracksReader(const std::filesystem::path& file, const TracksSelection& selection = {});
  ~TracksReader();
  TracksReader(TracksReader&&) noexcept;
  TracksReader& operator=(TracksReader&&) noexcept;

  /// False at the end.
  bool Next(TrackedFrame& frame);

 private:
  friend class Sequence;
  struct State;
  explicit TracksReader(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

}  // namespace rivio
