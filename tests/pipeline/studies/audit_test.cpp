#include "pipeline/studies/audit.h"

#include <gtest/gtest.h>

#include "rivio/pipeline/monte_carlo.h"

namespace rivio {
namespace {

FilterAudit AuditOnSimulation(const std::string& filter) {
  Scenario scenario = LoadScenario("paper");
  scenario.duration_s = 10;
  const Simulator simulator(scenario);
  const SimulatedImu imu = simulator.Imu(0);
  std::vector<TrackedFrame> frames(simulator.frame_count());
  for (size_t i = 0; i < frames.size(); ++i) simulator.Tracks(i, 0, frames[i]);
  EstimatorOptions options = SimulationSettings(Profile::kPaper, scenario).estimator;
  options.max_ekf_landmarks = 20;
  const AuditInput input{scenario.rig, options,
                         StartAt(Simulator::kStartNs, simulator.StateAt(Simulator::kStartNs)),
                         imu.samples, frames};
  const FilterKind kind = FindFilter(filter);
  FilterAudit audit = AuditFilters({&kind, 1}, input, 2).filters.at(0);
  EXPECT_EQ(audit.failure, "");
  EXPECT_EQ(audit.poses, std::ssize(frames));
  return audit;
}

TEST(AuditFilters, RightInvariantFiltersPassBothChecksAndLeakNothing) {
  for (const std::string filter : {"ri-msckf", "ri-ekf"}) {
    const FilterAudit audit = AuditOnSimulation(filter);
    EXPECT_LE(audit.deterministic.position_m, 1e-4) << filter;
    EXPECT_LE(audit.stochastic.position_m, 1e-4) << filter;
    EXPECT_LT(audit.unobservable_leak, 1e-9) << filter;
  }
}

TEST(AuditFilters, ConventionalFiltersPassOnlyTheDeterministicCheck) {
  for (const std::string filter : {"msckf", "ekf"}) {
    const FilterAudit audit = AuditOnSimulation(filter);
    EXPECT_LE(audit.deterministic.position_m, 1e-4) << filter;
    EXPECT_GE(audit.stochastic.position_m, 0.01) << filter;
    EXPECT_GT(audit.unobservable_leak, 1e-6) << filter;
  }
}

}  // namespace
}  // namespace rivio
