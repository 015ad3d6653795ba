#pragma once

#include <array>
#include <cstddef>
#include <exception>
#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <thread>
#include <vector>

#include "common/threads/scheduler.h"
#include "pipeline/tracking/track_source.h"
#include "pipeline/tracking/track_summary.h"

namespace rivio {

class TrackConsumer;
using TrackConsumers = std::vector<std::unique_ptr<TrackConsumer>>;

/// Takes a sequence's tracks in order, on one thread at a time. If a method returns consumers, they
/// take over from this one at the next frame: that is how an initialiser hands over to filters.
class TrackConsumer {
 public:
  virtual ~TrackConsumer() = default;
  virtual TrackConsumers Take(const TrackedFrame& frame) = 0;
  virtual TrackConsumers Finish(const TrackSummary& summary) = 0;

  /// The CPU time of Take so far. The pass adds it up, since reading that clock is a system call.
  double taking_s = 0;
};

/// One pass over a sequence: decode, track once, and give the tracks to every consumer.
///
/// Tracking and each consumer are serial, so they bound the speed. Any number of workers can
/// decode, which makes it the filler that keeps them all busy.
class TrackPass final : public Job {
 public:
  /// `advanced` is called as each frame is tracked.
  TrackPass(const Sequence& sequence, std::unique_ptr<TrackSource> source, TrackConsumers consumers,
            std::function<void()> advanced);

  bool TryStep(Turn& turn) override;
  bool done() const override;

 private:
  static constexpr size_t kImageSlots = 6;
  /// Deep enough for tracking to go on while a moving start is solved.
  static constexpr size_t kQueuedFrames = 1024;
  static constexpr size_t kQueuedObservations = 80'000;

  struct ImageSlot {
    enum class State { kFree, kDecoding, kReady };
    State state = State::kFree;
    size_t index = 0;
    DecodedFrame decoded;
    std::exception_ptr failure;
  };

  struct Reader {
    std::unique_ptr<TrackConsumer> consumer;
    size_t taken = 0;
    bool busy = false;
  };

  bool TryDecode(Turn& turn);
  bool TryTrack(Turn& turn);
  bool TrySummarise(Turn& turn);
  bool TryConsume(Turn& turn, size_t least_backlog);
  bool Track(DecodedFrame& decoded);
  void ReleaseConsumedFrames();
  bool TracksHaveEnded() const;

  const Sequence& sequence_;
  std::unique_ptr<TrackSource> source_;
  const bool needs_images_;
  std::function<void()> advanced_;
  TrackSummariser summariser_;

  std::array<ImageSlot, kImageSlots> slots_;
  size_t next_to_decode_ = 0;
  size_t next_to_track_ = 0;
  bool source_busy_ = false;
  std::thread::id tracking_worker_;
  double decode_s_ = 0;
  double track_s_ = 0;
  std::exception_ptr failure_;
  std::optional<TrackSummary> summary_;

  std::array<TrackedFrame, kQueuedFrames> queue_;
  size_t queued_ = 0;  ///< In all; skipped frames make it less than `next_to_track_`.
  size_t released_ = 0;
  size_t observations_in_queue_ = 0;
  std::list<Reader> readers_;
};

}  // namespace rivio
