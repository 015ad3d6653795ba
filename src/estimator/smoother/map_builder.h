#pragma once

#include "estimator/batch_model/graph.h"
#include "estimator/sparse_map.h"

namespace rivio::batch {

/// With the landmarks whose depth is known to a tenth.
SparseMap MapOf(const Graph& graph);

}  // namespace rivio::batch
