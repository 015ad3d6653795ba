#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>

#include "rivio/geometry/nav_state.h"

// The simple explanations of poses that do not fit, and the one rule that chooses among them.
namespace rivio {

/// An explanation counts only if it makes the misfit this many times smaller.
inline constexpr double kFarBetter = 3;

/// A way in which files confuse poses.
struct PoseConvention {
  enum class Kind {
    kAsGiven,
    kOrder,  ///< Of the quaternion, which is the reader's guess where no header names it.
    kSense,
    kMirror,
  };

  Kind kind;
  std::string_view undoing;  ///< As in "quaternions conjugated".
  Pose (*undo)(const Pose&);
};

/// The first leaves a pose as it is, and simpler ones come before the others.
std::span<const PoseConvention> PoseConventions();

/// Of candidates with a `misfit`, of which the first is what was given and the rest come in the
/// order of their simplicity: the simplest that is about as good as the best, if that is far better
/// than the first, and otherwise the first. A misfit under `harmless` needs no explanation.
template <typename Candidate>
const Candidate& ChooseExplanation(std::span<const Candidate> candidates, double harmless) {
  const double best = std::ranges::min_element(candidates, {}, &Candidate::misfit)->misfit;
  const auto simplest = std::ranges::find_if(candidates, [&](const Candidate& candidate) {
    return candidate.misfit <= 1.3 * best + harmless / 2 &&
           kFarBetter * candidate.misfit < candidates.front().misfit;
  });
  return simplest == candidates.end() || candidates.front().misfit < harmless ? candidates.front()
                                                                              : *simplest;
}

/// As in "(0.10, 0.00, 0.99)".
std::string FormatAxis(const Eigen::Vector3d& axis);

/// As in "90.0 deg about (0.00, 0.00, 1.00)".
std::string FormatRotation(const Eigen::Matrix3d& R);

}  // namespace rivio
