#pragma once

#include "estimator/smoother/graph.h"
#include "estimator/sparse_map.h"

namespace rivio::smoother {

/// With the landmarks whose depth is known to a tenth.
SparseMap MapOf(const Graph& graph);

}  // namespace rivio::smoother
