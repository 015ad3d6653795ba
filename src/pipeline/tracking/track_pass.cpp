#include "pipeline/tracking/track_pass.h"

#include <algorithm>

#include "common/threads/stopwatch.h"

namespace rivio {
namespace {

/// Several frames at a time keep a filter's covariance in the processor's cache. A consumer with
/// less to do than this can wait while images are decoded for the tracker.
constexpr size_t kFramesPerStep = 16;

template <typename Work>
std::exception_ptr FailureOf(const Work& work) {
  try {
    work();
    return nullptr;
  } catch (...) {
    return std::current_exception();
  }
}

}  // namespace

TrackPass::TrackPass(const Sequence& sequence, std::unique_ptr<TrackSource> source,
                     TrackConsumers consumers, std::function<void()> advanced)
    : sequence_(sequence),
      source_(std::move(source)),
      needs_images_(source_->needs_images()),
      advanced_(std::move(advanced)),
      summariser_(sequence) {
  for (auto& consumer : consumers) readers_.push_back({std::move(consumer)});
}

bool TrackPass::TryStep(Turn& turn) {
  if (TrySummarise(turn)) return true;
  // Images, pyramids and covariances are large, and moving them between cores is slow. So one
  // worker stays with tracking and decodes for itself, and the others stay with the consumers.
  if (tracking_worker_ == std::this_thread::get_id()) {
    return TryTrack(turn) || TryDecode(turn) || TryConsume(turn, 0);
  }
  return TryConsume(turn, kFramesPerStep) || TryDecode(turn) || TryTrack(turn) ||
         TryConsume(turn, 0);
}

bool TrackPass::done() const {
  return summary_ && readers_.empty() &&
         std::ranges::count(slots_, ImageSlot::State::kDecoding, &ImageSlot::state) == 0;
}

bool TrackPass::TracksHaveEnded() const {
  return failure_ || next_to_track_ == sequence_.data().frames.size();
}

bool TrackPass::TryDecode(Turn& turn) {
  if (!needs_images_ || failure_ || next_to_decode_ == sequence_.data().frames.size()) return false;
  // The first free slot is the one most likely to be in the processor's cache.
  const auto slot = std::ranges::find(slots_, ImageSlot::State::kFree, &ImageSlot::state);
  if (slot == slots_.end()) return false;

  slot->state = ImageSlot::State::kDecoding;
  slot->index = next_to_decode_++;
  double spent_s = 0;
  turn.Unlocked([&] {
    const Stopwatch stopwatch(spent_s);
    slot->failure = FailureOf([&] {
      slot->decoded.problems =
          sequence_.LoadFrameForTracking(slot->index, slot->decoded.images, &slot->decoded.hashes);
    });
  });
  decode_s_ += spent_s;
  slot->state = ImageSlot::State::kReady;
  return true;
}

bool TrackPass::TryTrack(Turn& turn) {
  const bool queue_is_full =
      queued_ - released_ == kQueuedFrames || observations_in_queue_ > kQueuedObservations;
  if (source_busy_ || TracksHaveEnded() || queue_is_full) return false;
  const auto slot = std::ranges::find_if(slots_, [&](const ImageSlot& candidate) {
    return !needs_images_ ||
           (candidate.state == ImageSlot::State::kReady && candidate.index == next_to_track_);
  });
  if (slot == slots_.end()) return false;

  source_busy_ = true;
  tracking_worker_ = std::this_thread::get_id();
  bool produced = false;
  std::exception_ptr failure = slot->failure;
  turn.Unlocked([&] {
    if (!failure) failure = FailureOf([&] { produced = Track(slot->decoded); });
  });
  source_busy_ = false;
  failure_ = failure;
  slot->state = ImageSlot::State::kFree;
  ++next_to_track_;
  if (produced) observations_in_queue_ += queue_[queued_++ % kQueuedFrames].observations.size();
  return true;
}

bool TrackPass::Track(DecodedFrame& decoded) {
  advanced_();
  const Stopwatch stopwatch(track_s_);
  std::optional<TrackedFrame> frame = source_->Next(decoded);
  summariser_.AddImages(decoded.problems, decoded.hashes);
  decoded.problems.clear();
  if (!frame) return false;
  summariser_.AddFrame(next_to_track_, *frame, decoded.is_repeat);
  queue_[queued_ % kQueuedFrames] = std::move(*frame);
  return true;
}

bool TrackPass::TrySummarise(Turn& turn) {
  if (summary_ || source_busy_ || !TracksHaveEnded()) return false;
  source_busy_ = true;
  TrackSummary summary;
  turn.Unlocked([&] {
    const auto conclude = [&] {
      source_->Finish();
      summary = summariser_.Summarise();
    };
    const std::exception_ptr failure = failure_ ? failure_ : FailureOf(conclude);
    summary.failure = failure;
    source_.reset();
  });
  summary.decode_s = decode_s_;
  summary.track_s = track_s_;
  summary_ = std::move(summary);
  return true;
}

bool TrackPass::TryConsume(Turn& turn, size_t least_backlog) {
  const auto reader = std::ranges::min_element(
      readers_, {}, [](const Reader& each) { return std::pair(each.busy, each.taken); });
  if (reader == readers_.end() || reader->busy) return false;
  const size_t backlog = queued_ - reader->taken;
  const bool finishing = backlog == 0;
  if (backlog < least_backlog || (finishing && !summary_)) return false;

  reader->busy = true;
  size_t taken = reader->taken;
  const size_t until = taken + std::min(backlog, kFramesPerStep);
  TrackConsumers successors;
  turn.Unlocked([&] {
    TrackConsumer& consumer = *reader->consumer;
    if (finishing) successors = consumer.Finish(*summary_);
    const Stopwatch stopwatch(consumer.taking_s);
    while (taken < until && successors.empty()) {
      successors = consumer.Take(queue_[taken++ % kQueuedFrames]);
    }
  });
  reader->busy = false;
  reader->taken = taken;
  for (auto& successor : successors) readers_.insert(reader, {std::move(successor), taken});
  if (finishing || !successors.empty()) readers_.erase(reader);
  ReleaseConsumedFrames();
  return true;
}

void TrackPass::ReleaseConsumedFrames() {
  size_t consumed = queued_;
  for (const Reader& reader : readers_) consumed = std::min(consumed, reader.taken);
  for (; released_ < consumed; ++released_) {
    TrackedFrame& frame = queue_[released_ % kQueuedFrames];
    observations_in_queue_ -= frame.observations.size();
    frame = TrackedFrame();
  }
}

}  // namespace rivio
