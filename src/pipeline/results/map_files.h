#pragma once

#include <map>
#include <string>

#include "estimator/sparse_map.h"

namespace rivio {

/// The text of each file by its name: the landmarks as PLY, and a COLMAP text model. Images are
/// named by their stamps on the camera's clock, which is `time_shift_ns` behind the frames'.
std::map<std::string, std::string> FormatMapFiles(const SparseMap& map, int64_t time_shift_ns);

}  // namespace rivio
