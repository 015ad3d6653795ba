#pragma once

#include <ceres/problem.h>
#include <ceres/solver.h>

namespace rivio {

/// `ceres::Solve`, in silence and on this thread alone. What that changes in the process is put
/// back when the last solve ends, so a host program keeps its BLAS threads and its logging.
ceres::Solver::Summary SolveQuietly(ceres::Solver::Options options, ceres::Problem& problem);

}  // namespace rivio
