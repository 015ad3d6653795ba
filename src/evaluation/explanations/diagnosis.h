#pragma once

#include <optional>
#include <span>
#include <string>

#include "evaluation/alignment/moments.h"
#include "evaluation/explanations/conventions.h"

// Two trajectories cannot tell whose fault a misfit is. So these name it, and change nothing.
namespace rivio {

/// An estimate of our own is known to have z up, and the conventions of this library.
enum class EstimateOrigin { kForeign, kOwn };

/// Names what an alignment cannot fix on a straight or motionless path.
std::optional<std::string> DiagnosePathShape(const Moments& moments, AlignmentKind kind);

/// Says so if the paths have one shape but far from one size.
std::optional<std::string> DiagnoseScale(const Moments& moments, AlignmentKind kind);

/// Names a convention, or another body frame, under which the poses would agree far better.
std::optional<std::string> DiagnoseConventions(std::span<const PoseMatch> matches,
                                               EstimateOrigin origin);

/// The first match of each part, where the estimate begins again at its origin. Empty if it never
/// does.
std::vector<size_t> FindResets(std::span<const PoseMatch> matches);

}  // namespace rivio
