#include "comparison/statistics/change_points.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "common/distributions.h"
#include "common/lists.h"
#include "comparison/statistics/inference.h"

namespace rivio {
namespace {

/// The runs of one series on one level. One that repeats its draw's last result is left out.
struct LevelRuns {
  std::map<size_t, std::vector<double>> by_draw;
  std::vector<double> all;

  LevelRuns(const RunSeries& series, PointRange range) {
    for (size_t point = range.begin; point < range.end; ++point) {
      for (const RunSample& run : series.points[point]) {
        std::vector<double>& earlier = by_draw[run.draw];
        if (!earlier.empty() && earlier.back() == run.log_error) continue;
        earlier.push_back(run.log_error);
        all.push_back(run.log_error);
      }
    }
  }

  std::vector<double> MeansOfDraws() const {
    return Mapped(by_draw, [](const auto& draw) { return SampleMomentsOf(draw.second).mean; });
  }
};

void AddSpread(std::span<const double> values, Spread& spread) {
  if (values.size() < 2) return;
  const SampleMoments moments = SampleMomentsOf(values);
  const double sum_of_squares = spread.variance * spread.freedom + moments.sum_of_squares;
  spread.freedom += moments.count - 1;
  spread.variance = sum_of_squares / spread.freedom;
}

/// Whether a draw keeps its luck from report to report, by an analysis of variance. Its runs are
/// then one sample, however many there are.
bool DrawsPersist(const RunSeries& series, const LevelRuns& before, const LevelRuns& after) {
  constexpr double kRisk = 0.05;
  Spread total;
  Spread within;
  for (const LevelRuns* level : {&before, &after}) {
    AddSpread(level->all, total);
    for (const auto& [draw, values] : level->by_draw) AddSpread(values, within);
  }
  const double freedom = total.freedom - within.freedom;
  if (freedom == 0 || within.freedom == 0) return series.draws_are_known;
  const double between =
      (total.variance * total.freedom - within.variance * within.freedom) / freedom;
  return between > within.variance * FisherQuantile(freedom, within.freedom, kRisk);
}

Shift ShiftOfDraws(const RunSeries& series, const LevelRuns& before, const LevelRuns& after) {
  std::vector<double> means = after.MeansOfDraws();
  const std::vector<double> earlier = before.MeansOfDraws();
  const auto draw_of = [](const auto& entry) { return entry.first; };
  if (!series.draws_are_known ||
      !std::ranges::equal(before.by_draw, after.by_draw, {}, draw_of, draw_of))
    return UnpairedShift(earlier, means);
  for (size_t i = 0; i < means.size(); ++i) means[i] -= earlier[i];
  return PairedShift(means);
}

/// Van der Waerden's test, summed over series. It holds whatever the shape of the spread, as where
/// runs fall into two modes.
class RankEvidence {
 public:
  void Add(std::vector<double> before, std::span<const double> after) {
    const auto [lowest, highest] = std::ranges::minmax(before);
    is_apart_ &= std::ranges::min(after) > highest || std::ranges::max(after) < lowest;
    std::vector<double>& all = before;
    all.insert(all.end(), after.begin(), after.end());
    std::ranges::sort(all);
    const auto count = static_cast<double>(all.size());
    const auto score = [&](double value) {
      const auto [first, end] = std::equal_range(all.begin(), all.end(), value);
      const auto twice_rank = static_cast<double>((first - all.begin()) + (end - all.begin()) + 1);
      return -NormalQuantile(0.5 * twice_rank / (count + 1));
    };
    const SampleMoments moments = SampleMomentsOf(Mapped(all, score));
    for (const double value : after) sum_ += score(value) - moments.mean;
    const auto later = static_cast<double>(after.size());
    variance_ += later * (count - later) / (count * (count - 1)) * moments.sum_of_squares;
  }

  /// Ranks can say no more than that the runs do not overlap, which few runs make no rare thing.
  bool Supports(double risk) const {
    return is_apart_ || std::abs(sum_) > NormalQuantile(risk) * std::sqrt(variance_);
  }

 private:
  double sum_ = 0;
  double variance_ = 0;
  bool is_apart_ = true;
};

class ChangeFinder {
 public:
  ChangeFinder(std::span<const RunSeries> panel, const ChangeSearch& search)
      : panel_(panel), search_(search) {
    for (const RunSeries& series : panel) {
      Totals& totals = totals_.emplace_back();
      for (const std::vector<RunSample>& runs : series.points) {
        const std::vector<double> values = Mapped(runs, &RunSample::log_error);
        AddSpread(values, totals.within_points);
        totals.counts.push_back(totals.counts.back() + static_cast<double>(values.size()));
        totals.sums.push_back(totals.sums.back());
        for (const double value : values) totals.sums.back() += value;
      }
    }
    for (size_t point = search.range.begin; point < search.range.end; ++point) {
      const auto has_runs = [point](const RunSeries& each) { return !each.points[point].empty(); };
      if (std::ranges::any_of(panel, has_runs)) edges_.push_back({point});
    }
    places_ = static_cast<double>(edges_.size()) - 1;
    edges_.push_back({search.range.end});
  }

  std::vector<ChangePoint> Find() {
    if (places_ < 1) return {};
    if (panel_.size() == 1 && panel_.front().seedless) return FollowExactLevels();
    JoinLevels();
    std::vector<ChangePoint> changes;
    for (size_t i = 1; i + 1 < edges_.size(); ++i) {
      MoveToBestPlace(i);
      if (const std::optional<ChangePoint> change = Test(Before(i), After(i)))
        changes.push_back(*change);
    }
    return changes;
  }

 private:
  struct Totals {
    std::vector<double> counts = {0};  ///< Of all points before each.
    std::vector<double> sums = {0};
    Spread within_points;
  };

  struct Edge {
    size_t point = 0;
    bool holds = false;  ///< It has been tested between the levels that it now parts.
  };

  PointRange Before(size_t edge) const { return {edges_[edge - 1].point, edges_[edge].point}; }
  PointRange After(size_t edge) const { return {edges_[edge].point, edges_[edge + 1].point}; }

  /// The squared shift over its variance, if every run had the same spread.
  double Contrast(PointRange before, PointRange after) const {
    double shift = 0;
    double variance = 0;
    for (const Totals& totals : totals_) {
      const double a = totals.counts[before.end] - totals.counts[before.begin];
      const double b = totals.counts[after.end] - totals.counts[after.begin];
      if (a == 0 || b == 0) continue;
      shift += (totals.sums[after.end] - totals.sums[after.begin]) / b -
               (totals.sums[before.end] - totals.sums[before.begin]) / a;
      variance += 1 / a + 1 / b;
    }
    return variance > 0 ? shift * shift / variance : 0;
  }

  /// Every point begins as a level. The most alike are joined first, so that a real change is
  /// tested last, with all the runs around it. Suspects wait for all the others.
  void JoinLevels() {
    while (true) {
      size_t weakest = 0;
      std::pair<bool, double> least = {true, HUGE_VAL};
      for (size_t i = 1; i + 1 < edges_.size(); ++i) {
        if (edges_[i].holds) continue;
        const std::pair strength = {IsSuspect(edges_[i].point), Contrast(Before(i), After(i))};
        if (strength < least) std::tie(least, weakest) = std::pair(strength, i);
      }
      if (weakest == 0) return;
      edges_[weakest].holds = Test(Before(weakest), After(weakest)).has_value();
      if (edges_[weakest].holds) continue;
      edges_[weakest - 1].holds = edges_[weakest + 1].holds = false;
      edges_.erase(edges_.begin() + static_cast<ptrdiff_t>(weakest));
    }
  }

  void MoveToBestPlace(size_t edge) {
    if (IsSuspect(edges_[edge].point)) return;
    const size_t begin = edges_[edge - 1].point;
    const size_t end = edges_[edge + 1].point;
    double best = Contrast(Before(edge), After(edge));
    for (size_t point = end - 1; point > begin; --point) {
      const double contrast = Contrast({begin, point}, {point, end});
      if (contrast <= best || !Test({begin, point}, {point, end})) continue;
      best = contrast;
      edges_[edge].point = point;
    }
  }

  /// Each point is held against the first of its level, which catches a slow drift too.
  std::vector<ChangePoint> FollowExactLevels() const {
    std::vector<ChangePoint> changes;
    size_t level = edges_.front().point;
    for (size_t i = 1; i + 1 < edges_.size(); ++i) {
      const size_t point = edges_[i].point;
      const size_t last = edges_[i - 1].point;
      std::optional<ChangePoint> change = Test({last, last + 1}, {point, point + 1});
      if (!change) change = Test({level, level + 1}, {point, point + 1});
      if (!change) continue;
      changes.push_back(*change);
      level = point;
    }
    return changes;
  }

  bool IsSuspect(size_t point) const { return search_.suspects.contains(point); }

  std::optional<ChangePoint> Test(PointRange before, PointRange after) const {
    // Bonferroni's rule, over the places and the two directions.
    const double risk = 0.5 * search_.risk / (IsSuspect(after.begin) ? 1 : places_);
    std::vector<Shift> shifts;
    std::vector<std::pair<std::vector<double>, std::vector<double>>> independent;
    for (size_t i = 0; i < panel_.size(); ++i) {
      LevelRuns a(panel_[i], before);
      LevelRuns b(panel_[i], after);
      if (a.all.empty() || b.all.empty()) continue;
      Shift shift = UnpairedShift(a.all, b.all);
      if (panel_[i].seedless) {
        shift = {.mean = shift.mean, .exact = true};
      } else if (DrawsPersist(panel_[i], a, b)) {
        shift = ShiftOfDraws(panel_[i], a, b);
      } else {
        // A few runs may happen to agree better than the method's runs do.
        shift.variance =
            std::max(shift.variance, 2 * totals_[i].within_points.variance / shift.runs);
        independent.emplace_back(std::move(a.all), std::move(b.all));
      }
      shifts.push_back(shift);
    }
    if (shifts.empty()) return std::nullopt;
    const Shift shift = MeanShift(shifts);
    if (!shift.IsBeyond(search_.tolerance, risk)) return std::nullopt;
    RankEvidence ranks;
    for (const auto& [a, b] : independent) ranks.Add(a, b);
    if (!ranks.Supports(risk)) return std::nullopt;
    return ChangePoint{before, after, shift, shift.Margin(risk)};
  }

  std::span<const RunSeries> panel_;
  const ChangeSearch& search_;
  std::vector<Totals> totals_;
  std::vector<Edge> edges_;  ///< Where each level begins, and where the last one ends.
  double places_ = 0;
};

}  // namespace

std::vector<ChangePoint> FindChangePoints(std::span<const RunSeries> panel,
                                          const ChangeSearch& search) {
  return ChangeFinder(panel, search).Find();
}

Spread SpreadWithin(const RunSeries& series, std::span<const PointRange> levels) {
  Spread spread;
  for (const PointRange& level : levels) {
    const LevelRuns runs(series, level);
    AddSpread(series.draws_are_known ? runs.MeansOfDraws() : runs.all, spread);
  }
  return spread;
}

}  // namespace rivio
