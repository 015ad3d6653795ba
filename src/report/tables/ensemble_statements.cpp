#include "report/tables/ensemble_statements.h"

#include <fmt/core.h>

#include <cmath>

#include "common/lists.h"
#include "comparison/statistics/inference.h"

namespace rivio {
namespace {

struct MeanNees {
  double mean = 0;
  double half_width = 0;  ///< Of the 95% interval.
  double ideal = 0;

  bool is_high() const { return mean - half_width > ideal; }
  bool is_low() const { return mean + half_width < ideal; }
  std::string Text() const {
    return fmt::format("{:.2f} +/- {:.2f} (ideal {:g})", mean, half_width, ideal);
  }
};

MeanNees MeanOverRuns(std::span<const double> nees, double ideal) {
  const SampleMoments moments = SampleMomentsOf(nees);
  return {moments.mean, MarginOfMean(moments), ideal};
}

Statement ConsistencyOf(const FilterEnsemble& filter) {
  std::vector<double> orientations;
  std::vector<double> poses;
  for (const std::optional<EnsembleSummary>& run : filter.per_run) {
    if (!run || !std::isfinite(run->nees_pose)) continue;
    orientations.push_back(run->nees_orientation);
    poses.push_back(run->nees_pose);
  }
  if (poses.size() < 2)
    return {fmt::format("{} has too few runs to judge its consistency.", filter.filter), ""};
  const MeanNees orientation = MeanOverRuns(orientations, 3);
  const MeanNees pose = MeanOverRuns(poses, 6);
  const auto statement = [&](std::string_view verdict, Tone tone) -> Statement {
    return {
        fmt::format("{} {}.", filter.filter, verdict),
        fmt::format("Its mean NEES, with the 95% interval, is {} for orientation and {} for pose.",
                    orientation.Text(), pose.Text()),
        tone};
  };
  if (orientation.is_high() || pose.is_high()) return statement("is overconfident", Tone::kBad);
  if (orientation.is_low() || pose.is_low()) return statement("is cautious", Tone::kPlain);
  // An interval that reaches twice the ideal has not ruled out much.
  if (orientation.mean + orientation.half_width > 2 * orientation.ideal ||
      pose.mean + pose.half_width > 2 * pose.ideal)
    return statement("needs more runs for a verdict", Tone::kPlain);
  return statement("is consistent", Tone::kGood);
}

}  // namespace

std::vector<Statement> ConsistencyStatements(const MonteCarloResult& result) {
  return Mapped(result.filters, ConsistencyOf);
}

}  // namespace rivio
