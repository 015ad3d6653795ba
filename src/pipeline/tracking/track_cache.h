#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>

#include "common/files/atomic_file.h"
#include "common/fingerprint.h"
#include "rivio/dataset/sequence.h"

namespace rivio {

// An entry is "rivio tracks 1\n", its key, the number of frames, the frames, and a checksum of all
// that. Numbers are in the machine's byte order, since the key includes the program's build.

struct CachedFrame {
  std::optional<TrackedFrame> tracks;
  bool had_image_problems = false;
  ImageHashes hashes = {};
  bool is_repeat = false;

  bool operator==(const CachedFrame&) const = default;
};

class TrackCacheWriter {
 public:
  TrackCacheWriter(const std::filesystem::path& file, std::string_view key, size_t frames);

  void Add(const CachedFrame& frame);

  /// The entry appears only now.
  void Commit();

 private:
  void Write(std::string_view bytes);

  AtomicFile file_;
  Fingerprint checksum_;
};

/// Holds one frame at a time. Every method throws InputError at the first sign of damage.
class TrackCacheReader {
 public:
  TrackCacheReader(std::istream& stream, std::string_view key);

  uint64_t frames() const { return frames_; }
  CachedFrame Next();

  /// Compares the checksum, after the last frame.
  void CheckEnd();

 private:
  std::string_view Read(size_t size);

  std::istream& stream_;
  Fingerprint checksum_;
  std::string buffer_;
  uint64_t frames_ = 0;
};

/// Parses all of `stream`, which may hold any bytes at all.
bool IsSoundTrackCache(std::istream& stream, std::string_view key, size_t frames);

}  // namespace rivio
