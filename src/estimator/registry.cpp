#include "rivio/estimator/registry.h"

#include <algorithm>
#include <stdexcept>

#include "common/text/nearest_name.h"
#include "estimator/estimator.h"
#include "estimator/filter/models/conventional.h"
#include "estimator/filter/models/models.h"
#include "estimator/smoother/smoother.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

std::vector<FilterKind>& KnownEstimators() {
  static std::vector<FilterKind> kinds{
      {"msckf", std::make_shared<ConventionalModel>()},
      {"ri-msckf", MakeRightInvariantModel()},
      {"fej-msckf", MakeFirstEstimatesModel()},
      {"oc-msckf", MakeObservabilityConstrainedModel()},
      {"eq-msckf", MakeEquivariantModel()},
      {"ekf", std::make_shared<ConventionalModel>(), FeatureUse::kLandmarksOnly},
      {"ri-ekf", MakeRightInvariantModel(), FeatureUse::kLandmarksOnly},
      // Its model is that of the filter that it starts from.
      {"smoother",
       MakeRightInvariantModel(),
       FeatureUse::kMultiState,
       {.is_batch = true, .share_of_work_at_end = 0.75, .make = MakeSmoother}},
  };
  return kinds;
}

FilterKind FindAmong(const std::vector<std::string>& names, std::string_view name) {
  if (std::ranges::count(names, name) == 0)
    throw InputError(UnknownNameMessage("filter", name, names));
  return *std::ranges::find(KnownEstimators(), name, &FilterKind::name);
}

}  // namespace

void RegisterFilter(FilterKind kind) {
  if (!kind.model) throw std::invalid_argument("the filter '" + kind.name + "' has no error model");
  if (std::ranges::count(KnownEstimators(), kind.name, &FilterKind::name) > 0) {
    throw std::invalid_argument("there is already a filter named '" + kind.name + "'");
  }
  KnownEstimators().push_back(std::move(kind));
}

FilterKind FindFilter(std::string_view name) {
  return FindAmong(FilterNames(), name);
}

FilterKind FindEstimator(std::string_view name) {
  return FindAmong(EstimatorNames(), name);
}

FilterKind ReferenceEstimator() {
  return *std::ranges::find_if(KnownEstimators(), IsBatch);
}

std::vector<std::string> FilterNames() {
  std::vector<std::string> names;
  for (const FilterKind& kind : KnownEstimators()) {
    if (!IsBatch(kind)) names.push_back(kind.name);
  }
  return names;
}

std::vector<std::string> EstimatorNames() {
  std::vector<std::string> names;
  for (const FilterKind& kind : KnownEstimators()) names.push_back(kind.name);
  return names;
}

}  // namespace rivio
