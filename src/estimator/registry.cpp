#include "rivio/estimator/registry.h"

#include <algorithm>
#include <stdexcept>

#include "common/text/nearest_name.h"
#include "estimator/filter/models/conventional.h"
#include "estimator/filter/models/models.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

std::vector<FilterKind>& KnownFilters() {
  static std::vector<FilterKind> filters{
      {"msckf", std::make_shared<ConventionalModel>()},
      {"ri-msckf", MakeRightInvariantModel()},
      {"fej-msckf", MakeFirstEstimatesModel()},
      {"oc-msckf", MakeObservabilityConstrainedModel()},
      {"eq-msckf", MakeEquivariantModel()},
      {"ekf", std::make_shared<ConventionalModel>(), FeatureUse::kWorldLandmarks},
      {"ri-ekf", MakeRightInvariantModel(), FeatureUse::kWorldLandmarks},
  };
  return filters;
}

}  // namespace

void RegisterFilter(FilterKind kind) {
  if (!kind.model) throw std::invalid_argument("the filter '" + kind.name + "' has no error model");
  if (std::ranges::count(KnownFilters(), kind.name, &FilterKind::name) > 0) {
    throw std::invalid_argument("there is already a filter named '" + kind.name + "'");
  }
  KnownFilters().push_back(std::move(kind));
}

FilterKind FindFilter(std::string_view name) {
  const auto found = std::ranges::find(KnownFilters(), name, &FilterKind::name);
  if (found == KnownFilters().end()) {
    throw InputError(UnknownNameMessage("filter", name, FilterNames()));
  }
  return *found;
}

std::vector<std::string> FilterNames() {
  std::vector<std::string> names;
  for (const FilterKind& kind : KnownFilters()) names.push_back(kind.name);
  return names;
}

}  // namespace rivio
