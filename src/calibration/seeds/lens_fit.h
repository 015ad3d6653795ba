#pragma once

#include "estimator/batch_model/graph.h"

namespace rivio {

struct LensFit {
  Camera model;
  double misfit_px = 0;  ///< The root mean square over the image.
};

/// The lens of one family that comes nearest to a camera of the graph, with its shapes.
LensFit FitLens(const batch::Graph& graph, size_t camera, Distortion family);

/// The same with four coefficients, for a whole image of a lens that may have more.
LensFit FitLens(const Camera& camera, Distortion family);

}  // namespace rivio
