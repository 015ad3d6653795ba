#include "pipeline/tracking/track_source.h"

#include <algorithm>
#include <fstream>

#include "estimator/driver/imu_feed.h"
#include "frontend/spoilt_images.h"
#include "geometry/cameras/mask.h"
#include "geometry/track_numbering.h"
#include "pipeline/tracking/track_cache.h"

namespace rivio {
namespace {

class FrontendSource final : public TrackSource {
 public:
  FrontendSource(const SequenceData& data, const Settings& settings, uint64_t seed,
                 const SharedPyramids& pyramids)
      : feed_(data.imu, settings.estimator.online),
        frontend_(MakeFrontend(data.rig, settings.frontend, seed, pyramids)) {}

  bool needs_images() const override { return true; }

  SourcedFrame Next(const DecodedFrame& decoded) override {
    SourcedFrame frame = {std::nullopt, decoded.problems, decoded.hashes};
    if (std::ranges::all_of(decoded.images.images, &GreyImage::empty)) return frame;
    const GreyImage& first = decoded.images.images.front();
    frame.is_repeat = !first.empty() && repeats_.IsRepeat(first);
    feed_.Before(decoded.images.t_ns);
    frame.tracks = frontend_->Track(decoded.images, feed_.given());
    return frame;
  }

 private:
  ImuFeed feed_;
  std::unique_ptr<Frontend> frontend_;
  RepeatedImageDetector repeats_;
};

class TracksFileSource final : public TrackSource {
 public:
  explicit TracksFileSource(const Sequence& sequence)
      : rig_(sequence.data().rig), reader_(sequence.ReadTracks()) {}

  bool needs_images() const override { return false; }

  SourcedFrame Next(const DecodedFrame& /*decoded*/) override {
    TrackedFrame frame;
    if (!reader_.Next(frame)) {
      throw InputError("the tracks file changed while it was being read. Run again.");
    }
    DropMasked(rig_, frame);
    numbering_.Renumber(frame);
    return {std::move(frame)};
  }

 private:
  const Rig& rig_;
  TracksReader reader_;
  TrackNumbering numbering_;
};

class CacheFillingSource final : public TrackSource {
 public:
  CacheFillingSource(std::unique_ptr<TrackSource> source, const std::filesystem::path& file,
                     const std::string& key, size_t frames)
      : source_(std::move(source)), writer_(file, key, frames) {}

  bool needs_images() const override { return true; }

  SourcedFrame Next(const DecodedFrame& decoded) override {
    SourcedFrame frame = source_->Next(decoded);
    writer_.Add({frame.tracks, !frame.problems.empty(), frame.hashes, frame.is_repeat});
    return frame;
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

  SourcedFrame Next(const DecodedFrame& /*decoded*/) override {
    CachedFrame cached = reader_.Next();
    SourcedFrame frame = {std::move(cached.tracks), {}, cached.hashes, cached.is_repeat};
    // The warnings name paths, which an entry cannot know: the recording may have moved.
    if (ImageFrame images; cached.had_image_problems)
      frame.problems = sequence_.LoadFrame(index_, images);
    ++index_;
    return frame;
  }

  void Finish() override { reader_.CheckEnd(); }

 private:
  const Sequence& sequence_;
  std::ifstream file_;
  TrackCacheReader reader_;
  size_t index_ = 0;
};

}  // namespace

std::unique_ptr<TrackSource> MakeTrackSource(const Sequence& sequence, const Settings& settings,
                                             uint64_t seed, const SharedPyramids& pyramids) {
  if (HasTracksFile(sequence)) return std::make_unique<TracksFileSource>(sequence);
  return std::make_unique<FrontendSource>(sequence.data(), settings, seed, pyramids);
}

std::unique_ptr<TrackSource> MakeCachedTrackSource(const Sequence& sequence,
                                                   const Settings& settings, uint64_t seed,
                                                   const SharedPyramids& pyramids,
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
  return std::make_unique<CacheFillingSource>(MakeTrackSource(sequence, settings, seed, pyramids),
                                              entry, key, frames);
}

}  // namespace rivio
