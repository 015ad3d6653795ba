#include "pipeline/studies/audit.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/threads/for_each_index.h"
#include "common/time.h"
#include "estimator/driver/driver.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

struct AuditStart {
  std::string_view description;
  FilterStart start;
};

struct AuditedRun {
  std::vector<StateEstimate> estimates;
  double unobservable_leak = 0;
  std::string failure;
};

AuditedRun RunForAudit(const FilterKind& kind, const AuditInput& input, const AuditStart& from,
                       bool watch) {
  const EstimatorSetup setup = {.rig = input.rig,
                                .options = input.options,
                                .start = from.start,
                                .watch_unobservable_directions = watch};
  EstimatorResult result = RunEstimator(kind, {setup, input.imu}, input.frames);
  AuditedRun run{std::move(result.estimates), result.unobservable_leak, {}};
  if (const std::optional<Divergence>& divergence = result.divergence) {
    run.failure = fmt::format("the run {} diverged after {:.2f} s: {}", from.description,
                              ToSeconds(divergence->t_ns - from.start.t_ns), divergence->reason);
  }
  return run;
}

}  // namespace

AuditResult AuditFilters(std::span<const FilterKind> filters, const AuditInput& input,
                         int threads) {
  AuditResult result;
  result.yaw_rad = 1;
  result.translation_m = {10, -20, 5};
  result.yaw_sigma_rad = 0.3;
  result.position_sigma_m = 10;
  const Pose T_new_w{ExpSo3({0, 0, result.yaw_rad}), result.translation_m};
  const std::array<AuditStart, 3> starts = {{
      {"from the plain start", input.start},
      {"from the moved start", Transformed(T_new_w, input.start)},
      {"with added uncertainty",
       WithUnobservableUncertainty(input.start, result.yaw_sigma_rad, result.position_sigma_m)},
  }};

  std::vector<std::array<AuditedRun, 3>> runs(filters.size());
  ForEachIndex(filters.size() * starts.size(), threads, [&](size_t job) {
    const size_t filter = job / starts.size();
    const size_t start = job % starts.size();
    runs[filter][start] = RunForAudit(filters[filter], input, starts[start], start == 0);
  });

  for (size_t i = 0; i < filters.size(); ++i) {
    const auto& [plain, moved, uncertain] = runs[i];
    FilterAudit& audit = result.filters.emplace_back();
    audit.filter = filters[i].name;
    audit.deterministic = LargestShift(plain.estimates, moved.estimates, T_new_w);
    audit.stochastic = LargestShift(plain.estimates, uncertain.estimates);
    audit.unobservable_leak = plain.unobservable_leak;
    audit.poses = std::ssize(plain.estimates);
    for (const StateEstimate& each : plain.estimates)
      audit.reach_m =
          std::max(audit.reach_m, (each.state.T_w_i.p - input.start.state.T_w_i.p).norm());
    for (const AuditedRun& run : runs[i]) {
      if (audit.failure.empty()) audit.failure = run.failure;
    }
  }
  return result;
}

}  // namespace rivio
