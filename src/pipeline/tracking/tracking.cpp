#include "pipeline/tracking/tracking.h"

#include <algorithm>

#include "pipeline/tracking/track_pass.h"

namespace rivio {
namespace {

class TrackCollector final : public TrackConsumer {
 public:
  explicit TrackCollector(TrackedSequence& tracks) : tracks_(tracks) {}

  TrackConsumers Take(const TrackedFrame& frame) override {
    tracks_.frames.push_back(frame);
    return {};
  }

  TrackConsumers Finish(const TrackSummary& summary) override {
    if (summary.failure) std::rethrow_exception(summary.failure);
    tracks_.warnings = summary.warnings;
    tracks_.image_fingerprints = summary.image_fingerprints;
    return {};
  }

 private:
  TrackedSequence& tracks_;
};

}  // namespace

TrackedSequence TrackSequence(const Sequence& sequence, const Settings& settings, uint64_t seed,
                              int threads, const std::function<void(double)>& progress) {
  TrackedSequence tracks;
  double tracked = 0;
  std::vector<TrackLane> lanes(1);
  lanes[0].source = MakeTrackSource(sequence, settings, seed);
  lanes[0].consumers.push_back(std::make_unique<TrackCollector>(tracks));
  lanes[0].advanced = [&] {
    if (progress) progress(++tracked / static_cast<double>(sequence.data().frames.size()));
  };
  std::unique_ptr<Job> pass = std::make_unique<TrackPass>(sequence, std::move(lanes));
  RunJobs(threads, [&] { return std::move(pass); });
  return tracks;
}

}  // namespace rivio
