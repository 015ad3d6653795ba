#pragma once

#include <optional>
#include <span>

#include "rivio/evaluation/run_score.h"

namespace rivio {

/// Nothing where the covariance is not positive definite.
std::optional<Nees> NeesOf(const Vector6d& error, const Matrix6d& covariance);

/// Nothing for none.
std::optional<NeesSummary> SummariseNees(std::span<const Nees> poses);

}  // namespace rivio
