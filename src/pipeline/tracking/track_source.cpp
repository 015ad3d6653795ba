#include "pipeline/tracking/track_source.h"

#include <algorithm>
#include <fstream>

#include "geometry/cameras/mask.h"
#include "pipeline/tracking/track_cache.h"
#include "rivio/frontend/frontend.h"

namespace rivio {
namespace {

class FrontendSource final : public TrackSource {
 public:
  FrontendSource(const SequenceData& data, const FrontendOptions& options, uint64_t seed)
      : imu_log_(data.imu), frontend_(MakeFrontend(data.rig, options, seed)) {}

  bool needs_images() const override { return true; }

  std::optional<TrackedFrame> Next(DecodedFrame& decoded) override {
    if (std::ranges::all_of(decoded.images.images, &GreyImage::empty)) return std::nullopt;
    return frontend_->Track(decoded.images, imu_log_);
  }

 private:
  std::span<const ImuSample> imu_log_;
  std::unique_ptr<Frontend> frontend_;
};

class TracksFileSource final : public TrackSource {
 public:
  explicit TracksFileSource(const Sequence& sequence)
      : rig_(sequence.data().rig), reader_(sequence.ReadTracks()) {}

  bool needs_images() const override { return false; }

  std::optional<TrackedFrame> Next(DecodedFrame& /*decoded*/) override {
    TrackedFrame frame;
    if (!reader_.Next(frame)) {
      throw InputError("the tracks file changed while it was being read. Run again.");
    }
    DropMasked(rig_, frame);
    return frame;
  }

 private:
  const Rig& rig_;
  TracksReader reader_;
};

class CacheFillingSource final : public TrackSource {
 public:
  CacheFillingSource(std::unique_ptr<TrackSource> source, const std::filesystem::path& file,
                     const std::string& key, size_t frames)
      : source_(std::move(source)), writer_(file, key, frames) {}

  bool needs_images() const override { return true; }

  std::optional<TrackedFrame> Next(DecodedFrame& decoded) override {
    CachedFrame frame = {source_->Next(decoded), !decoded.problems.empty()};
    writer_.Add(frame);
    return std::move(frame.tracks);
  }

  void Finish() override { writer_.Commit(); }

 private:
  std::unique_ptr<TrackSource> source_;
  TrackCacheWriter writer_;
};

class CacheReplayingSource final : public TrackSource {
 public:
  CacheReplayingSource(const Sequence& sequence, std::ifstream file, const std::string& key)
      : sequence_(sequence), file_(std::move(file)), reader_(file_, key) {}

  bool needs_images() const override { return false; }

  std::optional<TrackedFrame> Next(DecodedFrame& decoded) override {
    CachedFrame frame = reader_.Next();
    // The warnings name paths, which an entry cannot know: the recording may have moved.
    if (frame.had_image_problems) decoded.problems = sequence_.LoadFrame(index_, decoded.images);
    ++index_;
    return std::move(frame.tracks);
  }

  void Finish() override { reader_.CheckEnd(); }

 private:
  const Sequence& sequence_;
  std::ifstream file_;
  TrackCacheReader reader_;
  size_t index_ = 0;
};

}  // namespace

std::unique_ptr<TrackSource> MakeTrackSource(const Sequence& sequence,
                                             const FrontendOptions& options, uint64_t seed) {
  if (HasTracksFile(sequence)) return std::make_unique<TracksFileSource>(sequence);
  return std::make_unique<FrontendSource>(sequence.data(), options, seed);
}

std::unique_ptr<TrackSource> MakeCachedTrackSource(const Sequence& sequence,
                                                   const FrontendOptions& options, uint64_t seed,
                                                   const std::filesystem::path& folder,
                                                   const std::string& key) {
  const std::filesystem::path entry = folder / (key + ".tracks");
  std::ifstream file(entry, std::ios::binary);
  const size_t frames = sequence.data().frames.size();
  if (file && IsSoundTrackCache(file, key, frames)) {
    file.clear();
    file.seekg(0);
    return std::make_unique<CacheReplayingSource>(sequence, std::move(file), key);
  }
  return std::make_unique<CacheFillingSource>(MakeTrackSource(sequence, options, seed), entry, key,
                                              frames);
}

}  // namespace rivio
