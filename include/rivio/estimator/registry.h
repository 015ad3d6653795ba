#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "rivio/estimator/error_model.h"

namespace rivio {

enum class FeatureUse {
  kMultiState,      ///< MSCKF constraints, and anchored landmarks where the settings ask for them.
  kWorldLandmarks,  ///< The plain EKF: only landmarks in the state, in world coordinates.
};

struct FilterKind {
  std::string name;
  std::shared_ptr<const ErrorModel> model;
  FeatureUse features = FeatureUse::kMultiState;
};

/// Makes a filter known by name. Call it before any run starts. Throws if the name is taken.
void RegisterFilter(FilterKind kind);

/// Throws InputError, with the nearest name, if there is no such filter.
FilterKind FindFilter(std::string_view name);

std::vector<std::string> FilterNames();

}  // namespace rivio
