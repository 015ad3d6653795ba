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

TrackPass::TrackPass(const Sequence& sequence, std::vector<TrackLane> lanes) : sequence_(sequence) {
  for (TrackLane& given : lanes) {
    const bool needs_images = given.source->needs_images();
    Lane& lane = lanes_.emplace_back(Lane{std::move(given.source), needs_images,
                                          std::move(given.advanced), TrackSummariser(sequence),
                                          std::vector<TrackedFrame>(kQueuedFrames / lanes.size())});
    for (auto& consumer : given.consumers) lane.readers.push_back({std::move(consumer)});
  }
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
  return std::ranges::all_of(
             lanes_, [](const Lane& lane) { return lane.summary && lane.readers.empty(); }) &&
         std::ranges::count(slots_, ImageSlot::State::kDecoding, &ImageSlot::state) == 0;
}

bool TrackPass::HasEnded(const Lane& lane) const {
  return lane.failure || lane.next_to_track == sequence_.data().frames.size();
}

size_t TrackPass::FirstWantedImage() const {
  size_t first = sequence_.data().frames.size();
  for (const Lane& lane : lanes_) {
    if (lane.needs_images && !lane.failure) first = std::min(first, lane.next_to_track);
  }
  return first;
}

bool TrackPass::TryDecode(Turn& turn) {
  if (std::max(next_to_decode_, FirstWantedImage()) == sequence_.data().frames.size()) return false;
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
  // The lane that is furthest behind goes first, so that all use a frame while it is in the cache.
  Lane* lane = nullptr;
  const ImageSlot* slot = nullptr;
  for (Lane& each : lanes_) {
    const bool queue_is_full = each.queued - each.released == each.queue.size() ||
                               each.observations_in_queue > kQueuedObservations / lanes_.size();
    // Each frame by which a lane leads the others keeps one more pyramid alive.
    const bool leads_far = each.needs_images && each.next_to_track > FirstWantedImage() + 1;
    if (each.busy || HasEnded(each) || queue_is_full || leads_far) continue;
    if (lane != nullptr && lane->next_to_track <= each.next_to_track) continue;
    const auto ready = std::ranges::find_if(slots_, [&](const ImageSlot& candidate) {
      return !each.needs_images ||
             (candidate.state == ImageSlot::State::kReady && candidate.index == each.next_to_track);
    });
    if (ready == slots_.end()) continue;
    lane = &each;
    slot = &*ready;
  }
  if (lane == nullptr) return false;

  lane->busy = true;
  tracking_worker_ = std::this_thread::get_id();
  bool produced = false;
  std::exception_ptr failure = lane->needs_images ? slot->failure : nullptr;
  turn.Unlocked([&] {
    if (!failure) failure = FailureOf([&] { produced = lane->Track(slot->decoded); });
  });
  lane->busy = false;
  lane->failure = failure;
  ++lane->next_to_track;
  if (produced) lane->observations_in_queue += lane->Queued(lane->queued++).observations.size();
  const size_t first_wanted = FirstWantedImage();
  for (ImageSlot& each : slots_) {
    if (each.state == ImageSlot::State::kReady && each.index < first_wanted)
      each.state = ImageSlot::State::kFree;
  }
  return true;
}

bool TrackPass::Lane::Track(const DecodedFrame& decoded) {
  advanced();
  const Stopwatch stopwatch(track_s);
  SourcedFrame frame = source->Next(decoded);
  summariser.AddImages(frame.problems, frame.hashes);
  if (!frame.tracks) return false;
  summariser.AddFrame(next_to_track, *frame.tracks, frame.is_repeat);
  Queued(queued) = std::move(*frame.tracks);
  return true;
}

bool TrackPass::TrySummarise(Turn& turn) {
  const auto lane = std::ranges::find_if(
      lanes_, [&](const Lane& each) { return !each.summary && !each.busy && HasEnded(each); });
  if (lane == lanes_.end()) return false;
  lane->busy = true;
  TrackSummary summary;
  turn.Unlocked([&] {
    const auto conclude = [&] {
      lane->source->Finish();
      summary = lane->summariser.Summarise();
    };
    const std::exception_ptr failure = lane->failure ? lane->failure : FailureOf(conclude);
    summary.failure = failure;
    lane->source.reset();
  });
  summary.decode_s = lane->needs_images ? decode_s_ : 0;
  summary.track_s = lane->track_s;
  lane->summary = std::move(summary);
  return true;
}

bool TrackPass::TryConsume(Turn& turn, size_t least_backlog) {
  Lane* lane = nullptr;
  std::list<Reader>::iterator reader;
  for (Lane& each : lanes_) {
    for (auto next = each.readers.begin(); next != each.readers.end(); ++next) {
      const size_t backlog = each.queued - next->taken;
      if (next->busy || backlog < least_backlog || (backlog == 0 && !each.summary)) continue;
      if (lane != nullptr && reader->taken <= next->taken) continue;
      lane = &each;
      reader = next;
    }
  }
  if (lane == nullptr) return false;

  reader->busy = true;
  size_t taken = reader->taken;
  const bool finishing = taken == lane->queued;
  const size_t until = std::min(lane->queued, taken + kFramesPerStep);
  TrackConsumers successors;
  turn.Unlocked([&] {
    TrackConsumer& consumer = *reader->consumer;
    if (finishing) successors = consumer.Finish(*lane->summary);
    const Stopwatch stopwatch(consumer.taking_s);
    while (taken < until && successors.empty()) successors = consumer.Take(lane->Queued(taken++));
  });
  reader->busy = false;
  reader->taken = taken;
  for (auto& successor : successors) lane->readers.insert(reader, {std::move(successor), taken});
  if (finishing || !successors.empty()) lane->readers.erase(reader);
  lane->ReleaseConsumedFrames();
  return true;
}

void TrackPass::Lane::ReleaseConsumedFrames() {
  size_t consumed = queued;
  for (const Reader& reader : readers) consumed = std::min(consumed, reader.taken);
  for (; released < consumed; ++released) {
    observations_in_queue -= Queued(released).observations.size();
    Queued(released) = TrackedFrame();
  }
}

}  // namespace rivio
