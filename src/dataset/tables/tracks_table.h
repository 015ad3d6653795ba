#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "dataset/tables/table_reader.h"
#include "rivio/dataset/tracks_file.h"

namespace rivio::dataset {

/// A tracks file is read twice: once to survey it, and once for each run.
using StreamOpener = std::function<std::unique_ptr<ByteStream>()>;

/// The rows of a tracks file, gathered into runs that share a stamp.
class TrackRuns {
 public:
  explicit TrackRuns(std::unique_ptr<ByteStream> stream);

  /// Replaces `observations` with the next run, in the file's order. Nothing at the end.
  std::optional<Stamp> Next(std::vector<Observation>& observations);

  const TableReader& table() const { return table_; }
  const Warnings& warnings() const { return warnings_; }
  size_t stamp_column() const { return stamp_column_; }

 private:
  Warnings warnings_;
  TableReader table_;
  size_t stamp_column_;
  std::vector<size_t> columns_;
  bool at_end_ = false;
};

struct TracksSurvey {
  struct Frame {
    int64_t t_ns = 0;  ///< On the camera's clock.
    /// A frame without features counts as the first camera's.
    std::array<bool, kMaxCameras> seen_by{};
  };
  struct PixelRange {
    float low = 0;
    float high_u = 0;
    float high_v = 0;
    bool any = false;
  };

  StreamOpener open;
  std::string name;
  StampUnit unit = StampUnit::kNanoseconds;
  bool in_time_order = true;
  std::vector<Frame> frames;
  std::array<PixelRange, kMaxCameras> pixels;
  std::string fingerprint;
};

/// Checks every row. Throws DatasetError.
TracksSurvey SurveyTracks(StreamOpener open, Warnings& warnings);
TracksSurvey SurveyTracks(const std::filesystem::path& file, Warnings& warnings);

/// Gives the frames of a surveyed file, sorted as TrackedFrame asks.
class TrackFrames {
 public:
  TrackFrames(const TracksSurvey& survey, const TracksSelection& selection);
  bool Next(TrackedFrame& frame);

 private:
  bool NextInFile(TrackedFrame& frame);

  TrackRuns runs_;
  StampUnit unit_;
  TracksSelection selection_;
  bool in_time_order_;
  /// If the file is out of order, all of its frames, last first.
  std::vector<TrackedFrame> held_;
};

}  // namespace rivio::dataset

namespace rivio {

struct TracksReader::State : dataset::TrackFrames {
  using TrackFrames::TrackFrames;
};

}  // namespace rivio
