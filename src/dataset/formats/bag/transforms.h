#pragma once

#include <optional>
#include <string>

#include "dataset/formats/bag/bag_index.h"
#include "rivio/geometry/nav_state.h"

// The tree of a bag's frames.
namespace rivio::dataset {

bool HasRotation(const MessageValues& values);

/// Nothing for NaN, and for a quaternion that is wanted and is no rotation.
std::optional<Pose> PoseOfValues(const MessageValues& values, bool with_rotation = true);

/// T_a_b through the transforms that never change. Nothing if they do not join the two, or if
/// those are one frame: that is what a driver with no frames of its own gives.
std::optional<Pose> FindStaticTransform(const BagIndex& bag, const std::string& a,
                                        const std::string& b);

/// A pair of frames that no one transform joins, named as in "/tf:map.base_link", at the stamps of
/// its busiest link. Nothing for any other name, or if the second frame does not descend from the
/// first.
std::optional<Topic> ChainTransforms(const BagIndex& bag, const std::string& name);

}  // namespace rivio::dataset
