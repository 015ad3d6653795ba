#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "frontend/shared_pyramids.h"
#include "rivio/dataset/sequence.h"
#include "rivio/pipeline/settings.h"

namespace rivio {

/// What Sequence::LoadFrame gave. Its buffers are reused.
struct DecodedFrame {
  ImageFrame images;
  Warnings problems;
  ImageHashes hashes;
};

/// All that a summary needs of one frame.
struct SourcedFrame {
  std::optional<TrackedFrame> tracks;  ///< Nothing for a frame without any readable image.
  Warnings problems = {};
  ImageHashes hashes = {};
  bool is_repeat = false;  ///< The first image is a copy of the one before.
};

/// Gives the tracks of a sequence's frames, in order.
class TrackSource {
 public:
  virtual ~TrackSource() = default;

  /// If false, Next does not read its argument.
  virtual bool needs_images() const = 0;

  virtual SourcedFrame Next(const DecodedFrame& decoded) = 0;

  /// Called once after the last frame, unless Next threw.
  virtual void Finish() {}
};

inline bool HasTracksFile(const Sequence& sequence) {
  return !sequence.data().fingerprints.tracks.empty();
}

/// The sequence's tracks file if it has one, and otherwise the front-end.
/// `sequence` must outlive the source.
std::unique_ptr<TrackSource> MakeTrackSource(const Sequence& sequence, const Settings& settings,
                                             uint64_t seed, const SharedPyramids& pyramids = {});

/// Replays the entry for `key` in `folder` if it is there and sound. Otherwise runs the front-end,
/// and writes that entry.
std::unique_ptr<TrackSource> MakeCachedTrackSource(const Sequence& sequence,
                                                   const Settings& settings, uint64_t seed,
                                                   const SharedPyramids& pyramids,
                                                   const std::filesystem::path& folder,
                                                   const std::string& key);

}  // namespace rivio
