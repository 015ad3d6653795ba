#include "geometry/track_numbering.h"

#include <gmock/gmock.h>

#include <random>

#include "geometry/frame_features.h"

namespace rivio {
namespace {

constexpr int64_t kSecondNs = 1'000'000'000;

/// Twenty tracks are in view, and five of them are new in each frame.
std::vector<TrackedFrame> FramesNumberedBy(int64_t factor) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> pixel(0, 400);
  std::vector<TrackedFrame> frames;
  for (int64_t i = 0; i < 50; ++i) {
    TrackedFrame& frame = frames.emplace_back(TrackedFrame{i * kSecondNs, {}});
    for (int64_t track = 5 * i; track < 5 * i + 20; ++track) {
      for (const int camera : {0, 1})
        frame.observations.push_back({track * factor % 1009, camera, pixel(random), pixel(random)});
    }
    std::ranges::sort(frame.observations, {}, ObservationOrder);
  }
  return frames;
}

TEST(TrackNumbering, IsTheSameForAnyGivenNumbersAndKeepsTracksWhole) {
  std::vector<TrackedFrame> plain = FramesNumberedBy(1);
  std::vector<TrackedFrame> shuffled = FramesNumberedBy(577);
  std::array<TrackNumbering, 3> numberings;
  for (size_t i = 0; i < plain.size(); ++i) {
    numberings[0].Renumber(plain[i]);
    numberings[1].Renumber(shuffled[i]);
    ASSERT_EQ(plain[i].observations, shuffled[i].observations);
    numberings[2].Renumber(shuffled[i]);
    ASSERT_EQ(plain[i].observations, shuffled[i].observations);
  }
  EXPECT_EQ(CountFeatures(plain.back()), 20);
  EXPECT_EQ(plain.back().observations.back().track_id, 5 * 49 + 19);
}

TEST(TrackNumbering, ANumberThatWasLongOutOfUseBeginsANewTrack) {
  TrackNumbering numbering;
  const auto id_at = [&](int64_t second, int64_t given) {
    TrackedFrame frame = {second * kSecondNs, {{given, 0, 1, 1}}};
    numbering.Renumber(frame);
    return frame.observations[0].track_id;
  };
  EXPECT_EQ(id_at(0, 7), 0);
  EXPECT_EQ(id_at(10, 7), 0);
  for (int64_t second = 11; second < 50; ++second) EXPECT_EQ(id_at(second, 3), 1);
  EXPECT_EQ(id_at(50, 7), 2);
}

}  // namespace
}  // namespace rivio
