#include "pipeline/tracking/track_cache.h"

#include <sstream>

#include "support/files.h"

namespace rivio {
namespace {

class TrackCache : public testing::Test {
 protected:
  TrackCache() {
    const test::TemporaryFolder folder;
    TrackCacheWriter writer(folder / "entry", "key", frames_.size());
    for (const CachedFrame& frame : frames_) writer.Add(frame);
    writer.Commit();
    bytes_ = test::ReadFile(folder / "entry");
  }

  bool IsSound(const std::string& bytes, std::string_view key = "key") const {
    std::istringstream stream(bytes);
    return IsSoundTrackCache(stream, key, frames_.size());
  }

  const std::vector<CachedFrame> frames_ = {
      {TrackedFrame{5, {{1, 0, 0.1F, 2.5F}, {1, 1, 3.25F, 4.7F}}}, false},
      {std::nullopt, true},
      {TrackedFrame{9, {}}, true}};
  std::string bytes_;
};

TEST_F(TrackCache, ReadsBackExactly) {
  std::istringstream stream(bytes_);
  TrackCacheReader reader(stream, "key");
  for (const CachedFrame& frame : frames_) EXPECT_TRUE(reader.Next() == frame);
  EXPECT_NO_THROW(reader.CheckEnd());
}

TEST_F(TrackCache, NoticesAnotherKeyAndEveryCutOrChangedByte) {
  EXPECT_TRUE(IsSound(bytes_));
  EXPECT_FALSE(IsSound(bytes_, "kez"));
  EXPECT_FALSE(IsSound(bytes_ + "x"));
  for (size_t i = 0; i < bytes_.size(); ++i) {
    std::string changed = bytes_;
    changed[i] = static_cast<char>(changed[i] ^ 0x10);
    EXPECT_FALSE(IsSound(changed)) << i;
    EXPECT_FALSE(IsSound(bytes_.substr(0, i))) << i;
  }
}

// Found by fuzzing: the checksum holds, but replaying would run out of frames.
TEST_F(TrackCache, NoticesAWholeEntryOfAnotherLength) {
  const test::TemporaryFolder folder;
  TrackCacheWriter(folder / "empty", "key", 0).Commit();
  EXPECT_FALSE(IsSound(test::ReadFile(folder / "empty")));
}

}  // namespace
}  // namespace rivio
