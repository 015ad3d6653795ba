#include "rivio/evaluation/association.h"

#include <algorithm>
#include <cstdlib>

#include "common/time.h"
#include "evaluation/reference/sampling.h"
#include "geometry/pose_timeline.h"

namespace rivio {
namespace {

using Poses = std::span<const StampedPose>;

void MatchByRow(Poses reference, Poses estimate, std::vector<PoseMatch>& matches) {
  for (size_t i = 0; i < std::min(reference.size(), estimate.size()); ++i) {
    matches.push_back({estimate[i].t_ns, i, 0, reference[i].T_w_i, estimate[i].T_w_i});
  }
}

void MatchNearest(Poses reference, Poses estimate, const AssociationOptions& options,
                  std::vector<PoseMatch>& matches) {
  const int64_t offset_ns = ToNanoseconds(options.time_offset_s);
  const int64_t max_diff_ns = ToNanoseconds(options.max_diff_s);
  const PoseTimeline reference_line(reference, options.max_gap_s);
  const auto add_if_near = [&](size_t r, size_t e) {
    if (std::abs(estimate[e].t_ns + offset_ns - reference[r].t_ns) > max_diff_ns) return;
    matches.push_back({estimate[e].t_ns, e, reference_line.HolesBefore(reference[r].t_ns),
                       reference[r].T_w_i, estimate[e].T_w_i});
  };
  if (estimate.size() <= reference.size()) {
    for (size_t e = 0; e < estimate.size(); ++e) {
      add_if_near(reference_line.Nearest(estimate[e].t_ns + offset_ns), e);
    }
    return;
  }
  const PoseTimeline estimate_line(estimate, options.max_gap_s);
  for (size_t r = 0; r < reference.size(); ++r) {
    add_if_near(r, estimate_line.Nearest(reference[r].t_ns - offset_ns));
  }
}

void MatchAtReference(Poses reference, const PoseTimeline& reference_line, Poses estimate,
                      const AssociationOptions& options, std::vector<PoseMatch>& matches) {
  const int64_t offset_ns = ToNanoseconds(options.time_offset_s);
  const PoseTimeline line(estimate, options.max_gap_s);
  for (const StampedPose& pose : reference) {
    const int64_t t_ns = pose.t_ns - offset_ns;
    if (!line.Supports(t_ns)) continue;
    matches.push_back({t_ns, line.Nearest(t_ns), reference_line.HolesBefore(pose.t_ns), pose.T_w_i,
                       line.At(t_ns)});
  }
}

void MatchInterpolated(Poses reference, Poses estimate, const AssociationOptions& options,
                       std::vector<PoseMatch>& matches) {
  const int64_t offset_ns = ToNanoseconds(options.time_offset_s);
  const PoseTimeline line(reference, options.max_gap_s);
  if (IsSparserThan(line, estimate)) {
    MatchAtReference(reference, line, estimate, options, matches);
    return;
  }
  for (size_t e = 0; e < estimate.size(); ++e) {
    const int64_t t_ns = estimate[e].t_ns + offset_ns;
    if (!line.Supports(t_ns)) continue;
    matches.push_back(
        {estimate[e].t_ns, e, line.HolesBefore(t_ns), line.At(t_ns), estimate[e].T_w_i});
  }
}

}  // namespace

std::vector<PoseMatch> Associate(const Trajectory& reference, const Trajectory& estimate,
                                 const AssociationOptions& options) {
  std::vector<PoseMatch> matches;
  if (reference.poses.empty() || estimate.poses.empty()) return matches;
  matches.reserve(estimate.poses.size());
  if (!reference.has_stamps || !estimate.has_stamps) {
    MatchByRow(reference.poses, estimate.poses, matches);
  } else if (options.method == Association::kNearest) {
    MatchNearest(reference.poses, estimate.poses, options, matches);
  } else {
    MatchInterpolated(reference.poses, estimate.poses, options, matches);
  }
  return matches;
}

}  // namespace rivio
