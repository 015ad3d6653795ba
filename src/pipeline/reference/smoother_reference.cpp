#include "pipeline/reference/smoother_reference.h"

#include <algorithm>

#include "common/text/display.h"
#include "evaluation/indexed_score.h"
#include "frontend/places/patch_search.h"
#include "pipeline/tracking/track_source.h"

namespace rivio {

ImagePairSource ImagePairsOf(const Sequence& sequence) {
  if (HasTracksFile(sequence)) return {};
  return [&sequence](int64_t earlier_ns, int64_t later_ns) -> std::unique_ptr<ImagePair> {
    const SequenceData& data = sequence.data();
    const auto image_at = [&](int64_t t_ns) {
      ImageFrame loaded;
      const auto frame = std::ranges::lower_bound(data.frames, t_ns, {}, &FrameInfo::t_ns);
      // The tracking pass has reported what is wrong with an image.
      if (frame != data.frames.end() && frame->t_ns == t_ns)
        sequence.LoadFrameForTracking(static_cast<size_t>(frame - data.frames.begin()), loaded);
      return std::move(loaded.images.front());
    };
    const GreyImage earlier = image_at(earlier_ns);
    const GreyImage later = image_at(later_ns);
    if (earlier.empty() || later.empty()) return nullptr;
    return MakePatchSearch(data.rig.cameras.front(), earlier, later);
  };
}

std::optional<std::string> ObjectionToReference(const EstimatorResult& smoothed, size_t poses) {
  if (smoothed.divergence) return smoothed.divergence->reason;
  if (poses == 0) return "the smoother has no poses";
  if (smoothed.doubts.empty()) return std::nullopt;
  return "the smoother is doubtful, and so is refused as a reference. " +
         JoinText(smoothed.doubts, " ");
}

ScoringTruth AsReference(const Indexed<StateEstimate>& smoothed) {
  return {PosesOf(smoothed), static_cast<int64_t>(smoothed.count), {}};
}

}  // namespace rivio
