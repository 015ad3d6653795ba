#pragma once

#include <map>
#include <string>

#include "estimator/sparse_map.h"
#include "rivio/dataset/sequence.h"

namespace rivio {

/// The text of each file by its name: the landmarks as PLY, and a COLMAP text model. Its images
/// are those of `sequence`, which the map was made from.
std::map<std::string, std::string> FormatMapFiles(const SparseMap& map, const Sequence& sequence);

}  // namespace rivio
