#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "rivio/estimator/error_model.h"

namespace rivio {

enum class FeatureUse {
  kMultiState,     ///< MSCKF constraints, and landmarks where the settings ask for them.
  kLandmarksOnly,  ///< The plain EKF: a feature is used only as a landmark in the state.
};

struct FilterKind;
struct EstimatorSetup;
class Estimator;

/// What a run must know of an estimator. The defaults are a filter's.
struct EstimatorTraits {
  /// A batch method gives all its poses at the end. It cannot run online, and can be a reference.
  bool is_batch = false;
  double share_of_work_at_end = 0;  ///< For showing progress.
  /// Null for a Filter, which is then started again when it loses track.
  std::unique_ptr<Estimator> (*make)(const FilterKind& kind, const EstimatorSetup& setup) = nullptr;
};

struct FilterKind {
  std::string name;
  std::shared_ptr<const ErrorModel> model;
  FeatureUse features = FeatureUse::kMultiState;
  EstimatorTraits traits = {};
};

/// Makes a filter known by name. Call it before any run starts. Throws if the name is taken.
void RegisterFilter(FilterKind kind);

/// Throws InputError, with the nearest name, if there is no such filter.
FilterKind FindFilter(std::string_view name);

std::vector<std::string> FilterNames();

}  // namespace rivio
