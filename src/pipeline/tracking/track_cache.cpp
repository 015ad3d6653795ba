#include "pipeline/tracking/track_cache.h"

#include <cmath>
#include <cstring>
#include <istream>

namespace rivio {
namespace {

constexpr std::string_view kCacheMagic = "rivio tracks 1\n";
constexpr uint32_t kMaxCachedObservations = 1 << 20;
constexpr size_t kCachedObservationBytes = sizeof(int64_t) + sizeof(uint8_t) + 2 * sizeof(float);
constexpr uint8_t kHasTracksBit = 1;
constexpr uint8_t kImageProblemsBit = 2;
constexpr uint8_t kRepeatBit = 4;

template <typename T>
void PutRaw(T value, std::string& bytes) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <typename T>
T TakeRaw(std::string_view& bytes) {
  T value;
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes.remove_prefix(sizeof value);
  return value;
}

void RequireSoundCache(bool sound) {
  if (!sound) throw InputError("an entry of the track cache is damaged. Run again to replace it.");
}

}  // namespace

TrackCacheWriter::TrackCacheWriter(const std::filesystem::path& file, std::string_view key,
                                   size_t frames)
    : file_(file) {
  std::string header = std::string(kCacheMagic).append(key);
  PutRaw<uint64_t>(frames, header);
  Write(header);
}

void TrackCacheWriter::Add(const CachedFrame& frame) {
  std::string bytes;
  PutRaw<uint8_t>((frame.tracks ? kHasTracksBit : 0) |
                      (frame.had_image_problems ? kImageProblemsBit : 0) |
                      (frame.is_repeat ? kRepeatBit : 0),
                  bytes);
  PutRaw(frame.hashes, bytes);
  if (frame.tracks) {
    PutRaw(frame.tracks->t_ns, bytes);
    PutRaw(static_cast<uint32_t>(frame.tracks->observations.size()), bytes);
    for (const Observation& observation : frame.tracks->observations) {
      PutRaw(observation.track_id, bytes);
      PutRaw(static_cast<uint8_t>(observation.camera), bytes);
      PutRaw(observation.u_px, bytes);
      PutRaw(observation.v_px, bytes);
    }
  }
  Write(bytes);
}

void TrackCacheWriter::Commit() {
  file_.Write(checksum_.Hex());
  file_.Commit();
}

void TrackCacheWriter::Write(std::string_view bytes) {
  checksum_.AddBytes(std::as_bytes(std::span(bytes)));
  file_.Write(bytes);
}

TrackCacheReader::TrackCacheReader(std::istream& stream, std::string_view key) : stream_(stream) {
  RequireSoundCache(Read(kCacheMagic.size()) == kCacheMagic);
  RequireSoundCache(Read(key.size()) == key);
  std::string_view count = Read(sizeof frames_);
  frames_ = TakeRaw<uint64_t>(count);
}

CachedFrame TrackCacheReader::Next() {
  const auto flags = static_cast<uint8_t>(Read(1).front());
  std::string_view bytes = Read(sizeof(ImageHashes));
  CachedFrame frame = {std::nullopt,
                       (flags & kImageProblemsBit) != 0,
                       {TakeRaw<decltype(ImageHashes::of_camera)>(bytes)},
                       (flags & kRepeatBit) != 0};
  if ((flags & kHasTracksBit) == 0) return frame;

  TrackedFrame& tracks = frame.tracks.emplace();
  bytes = Read(sizeof(int64_t) + sizeof(uint32_t));
  tracks.t_ns = TakeRaw<int64_t>(bytes);
  const auto count = TakeRaw<uint32_t>(bytes);
  RequireSoundCache(count <= kMaxCachedObservations);
  bytes = Read(count * kCachedObservationBytes);
  tracks.observations.resize(count);
  for (Observation& observation : tracks.observations) {
    observation.track_id = TakeRaw<int64_t>(bytes);
    observation.camera = TakeRaw<uint8_t>(bytes);
    observation.u_px = TakeRaw<float>(bytes);
    observation.v_px = TakeRaw<float>(bytes);
    RequireSoundCache(observation.camera < kMaxCameras && std::isfinite(observation.u_px) &&
                      std::isfinite(observation.v_px));
  }
  return frame;
}

void TrackCacheReader::CheckEnd() {
  const std::string expected = checksum_.Hex();
  RequireSoundCache(Read(expected.size()) == expected);
  RequireSoundCache(stream_.peek() == std::istream::traits_type::eof());
}

std::string_view TrackCacheReader::Read(size_t size) {
  buffer_.resize(size);
  RequireSoundCache(stream_.read(buffer_.data(), static_cast<std::streamsize>(size)).good());
  checksum_.AddBytes(std::as_bytes(std::span(buffer_)));
  return buffer_;
}

bool IsSoundTrackCache(std::istream& stream, std::string_view key, size_t frames) {
  try {
    TrackCacheReader reader(stream, key);
    if (reader.frames() != frames) return false;
    for (uint64_t i = 0; i < reader.frames(); ++i) reader.Next();
    reader.CheckEnd();
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace rivio
