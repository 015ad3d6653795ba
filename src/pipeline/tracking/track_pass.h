#pragma once

#include <array>
#include <cstddef>
#include <deque>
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

/// One source of tracks, such as the front-end with one seed, and all that takes them.
struct TrackLane {
  std::unique_ptr<TrackSource> source;
  TrackConsumers consumers;
  std::function<void()> advanced;  ///< Called as each frame is tracked.
};

/// One pass over a sequence: decode once, track once for each lane, and give a lane's tracks to
/// each of its consumers.
///
/// Each tracker and each consumer is serial, so they bound the speed. Any number of workers can
/// decode, which makes it the filler that keeps them all busy.
class TrackPass final : public Job {
 public:
  TrackPass(const Sequence& sequence, std::vector<TrackLane> lanes);

  bool TryStep(Turn& turn) override;
  bool done() const override;

 private:
  static constexpr size_t kImageSlots = 4;
  /// For all lanes together. Deep enough for tracking to go on while a moving start is solved.
  static constexpr size_t kQueuedFrames = 1024;
  static constexpr size_t kQueuedObservations = 40'000;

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

  struct Lane {
    std::unique_ptr<TrackSource> source;
    bool needs_images;
    std::function<void()> advanced;
    TrackSummariser summariser;
    std::vector<TrackedFrame> queue;  ///< A ring.
    std::list<Reader> readers = {};
    size_t next_to_track = 0;
    size_t queued = 0;  ///< In all; skipped frames make it less than `next_to_track`.
    size_t released = 0;
    size_t observations_in_queue = 0;
    bool busy = false;
    double track_s = 0;
    std::exception_ptr failure = nullptr;
    std::optional<TrackSummary> summary = std::nullopt;

    TrackedFrame& Queued(size_t place) { return queue[place % queue.size()]; }
    bool Track(const DecodedFrame& decoded);
    void ReleaseConsumedFrames();
  };

  bool TryDecode(Turn& turn);
  bool TryTrack(Turn& turn);
  bool TrySummarise(Turn& turn);
  bool TryConsume(Turn& turn, size_t least_backlog);
  bool HasEnded(const Lane& lane) const;
  /// The first frame whose images some lane has yet to take. The number of frames if there is none.
  size_t FirstWantedImage() const;

  const Sequence& sequence_;
  std::deque<Lane> lanes_;
  std::array<ImageSlot, kImageSlots> slots_;
  size_t next_to_decode_ = 0;
  std::thread::id tracking_worker_;
  double decode_s_ = 0;
};

}  // namespace rivio
