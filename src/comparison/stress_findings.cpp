#include "comparison/stress_findings.h"

#include <algorithm>
#include <cmath>

#include "common/distributions.h"
#include "comparison/statistics/inference.h"

namespace rivio {
namespace {

// The study's 5% risk of a false finding, shared between its two kinds of test.
constexpr double kRiskOfMeans = 0.04;
constexpr double kRiskOfFailureRates = 0.01;
constexpr size_t kFewestStressSamples = 3;

/// Student's interval for the mean, with this chance of missing it.
IntervalEstimate MeanWithin(std::span<const double> samples, double risk) {
  const SampleMoments moments = SampleMomentsOf(samples);
  const double margin = MarginOfMean(moments, risk);
  return {moments.mean, moments.mean - margin, moments.mean + margin};
}

/// Wilson's 95% interval, which stays honest at none and at all.
IntervalEstimate ShareWithin(double count, double total) {
  const double z2 = std::pow(NormalQuantile(0.025), 2);
  const double centre = (count + 0.5 * z2) / (total + z2);
  const double margin = std::sqrt(z2 * (count * (1 - count / total) + 0.25 * z2)) / (total + z2);
  const double share = count / total;
  return {share, std::clamp(centre - margin, 0.0, share), std::clamp(centre + margin, share, 1.0)};
}

std::optional<double> LogValueOf(const StressTrial& trial, const StressMetric& metric) {
  const auto found = trial.values.find(metric.key);
  if (found == trial.values.end()) return std::nullopt;
  return LogError({}, found->second);
}

void SummariseTrials(StressOutcome& outcome) {
  for (const StressMetric& metric : kStressMetrics) {
    std::vector<double> logs;
    for (const StressTrial& trial : outcome.trials) {
      if (const std::optional<double> value = LogValueOf(trial, metric)) logs.push_back(*value);
    }
    if (logs.size() < kFewestStressSamples) continue;
    const auto [mean, low, high] = MeanWithin(logs, 0.05);
    outcome.summary[std::string(metric.key)] = {std::exp(mean), std::exp(low), std::exp(high)};
  }
  double failures = 0;
  for (const StressTrial& trial : outcome.trials) failures += trial.failure ? 1 : 0;
  outcome.summary[std::string(kStressFailureRate.key)] =
      ShareWithin(failures, static_cast<double>(outcome.trials.size()));
}

/// A paired t test on logarithms, over the seeds that both filters finished.
void CompareMeans(const StressOutcome& first, const StressMetric& metric, double risk,
                  StressOutcome& outcome) {
  std::vector<double> differences;
  std::vector<double> midpoints;
  for (size_t seed = 0; seed < outcome.trials.size(); ++seed) {
    const std::optional<double> own = LogValueOf(outcome.trials[seed], metric);
    const std::optional<double> rival = LogValueOf(first.trials[seed], metric);
    if (!own || !rival) continue;
    differences.push_back(*own - *rival);
    midpoints.push_back(0.5 * (*own + *rival));
  }
  if (differences.size() < kFewestStressSamples) return;
  const auto [mean, low, high] = MeanWithin(differences, risk);
  StressDifference& difference = outcome.differences[std::string(metric.key)];
  difference = {static_cast<int>(differences.size()), ChangeOf({}, mean), ChangeOf({}, low),
                ChangeOf({}, high)};
  if ((low <= 0 && high >= 0) || std::abs(mean) < std::log1p(metric.smallest_change)) return;
  difference.verdict = StressVerdict::kDifferent;
  if (!metric.ideal) return;
  const bool less_is_better = std::exp(SampleMomentsOf(midpoints).mean) > *metric.ideal;
  difference.verdict =
      (mean < 0) == less_is_better ? StressVerdict::kBetter : StressVerdict::kWorse;
}

/// McNemar's exact test, on the seeds at which just one of two filters failed.
struct FailureTest {
  StressDifference* difference = nullptr;
  int only_own = 0;
  int only_rival = 0;

  /// The chance that so many fair coins split with at most `fewer` on one side.
  double ChanceOfSplit(int fewer) const {
    const int coins = only_own + only_rival;
    double log_term = -coins * std::log(2.0);
    double tail = 0;
    for (int k = 0; k <= fewer; ++k) {
      tail += std::exp(log_term);
      log_term += std::log((coins - k) / (k + 1.0));
    }
    return 2 * tail;
  }
};

FailureTest CompareFailures(const StressOutcome& first, StressOutcome& outcome) {
  FailureTest test{&outcome.differences[std::string(kStressFailureRate.key)]};
  for (size_t seed = 0; seed < outcome.trials.size(); ++seed) {
    const bool failed = outcome.trials[seed].failure.has_value();
    if (failed != first.trials[seed].failure.has_value())
      ++(failed ? test.only_own : test.only_rival);
  }
  const auto pairs = static_cast<int>(outcome.trials.size());
  *test.difference = {pairs, static_cast<double>(test.only_own - test.only_rival) / pairs};
  return test;
}

/// Most levels have too few failures to show anything. Tarone's rule (Biometrics 46, 1990) shares
/// the risk among only those tests that could succeed.
void JudgeFailures(std::span<const FailureTest> tests) {
  int shares = 1;
  const auto could_succeed = [&](const FailureTest& test) {
    return test.ChanceOfSplit(0) <= kRiskOfFailureRates / shares;
  };
  while (std::ranges::count_if(tests, could_succeed) > shares) ++shares;
  for (const FailureTest& test : tests) {
    const double chance = test.ChanceOfSplit(std::min(test.only_own, test.only_rival));
    if (chance > kRiskOfFailureRates / shares) continue;
    test.difference->verdict =
        test.only_own < test.only_rival ? StressVerdict::kBetter : StressVerdict::kWorse;
  }
}

/// A filter that distrusts every one of its runs has won nothing.
void WithholdDoubtfulWins(StressLevel& level) {
  for (StressOutcome& outcome : level.filters) {
    for (auto& item : outcome.differences) {
      StressVerdict& verdict = item.second.verdict;
      if ((verdict == StressVerdict::kBetter && outcome.IsAllDoubtful()) ||
          (verdict == StressVerdict::kWorse && level.filters.front().IsAllDoubtful()))
        verdict = StressVerdict::kDifferent;
    }
  }
}

}  // namespace

bool StressOutcome::IsAllDoubtful() const {
  return std::ranges::any_of(trials, &StressTrial::doubtful) &&
         std::ranges::all_of(
             trials, [](const StressTrial& trial) { return trial.doubtful || trial.failure; });
}

std::string_view Name(StressVerdict verdict) {
  constexpr std::array kNames = {"no_clear_difference", "better", "worse", "different"};
  return kNames.at(static_cast<size_t>(verdict));
}

bool StressLevel::ShowsDifference() const {
  for (const StressOutcome& outcome : filters) {
    for (const auto& [key, difference] : outcome.differences) {
      if (difference.verdict != StressVerdict::kNoClearDifference) return true;
    }
  }
  return false;
}

void JudgeStress(StressStudy& study) {
  std::vector<StressLevel*> levels = {&study.baseline};
  for (StressLadder& ladder : study.ladders) {
    for (StressLevel& level : ladder.levels) levels.push_back(&level);
  }
  int matchups = 0;
  for (const StressLevel* level : levels) matchups += static_cast<int>(level->filters.size()) - 1;
  study.comparisons = matchups * static_cast<int>(kStressMetrics.size());
  // Bonferroni's rule, over all comparisons but those of failure rates.
  const double risk = kRiskOfMeans / std::max(1, study.comparisons - matchups);

  std::vector<FailureTest> failure_tests;
  for (StressLevel* level : levels) {
    const StressOutcome& first = level->filters.front();
    for (StressOutcome& outcome : level->filters) {
      SummariseTrials(outcome);
      if (&outcome == &first) continue;
      for (const StressMetric& metric : kStressMetrics) CompareMeans(first, metric, risk, outcome);
      failure_tests.push_back(CompareFailures(first, outcome));
    }
  }
  JudgeFailures(failure_tests);
  for (StressLevel* level : levels) WithholdDoubtfulWins(*level);
  for (StressLadder& ladder : study.ladders) {
    const auto found = std::ranges::find_if(ladder.levels, &StressLevel::ShowsDifference);
    if (found != ladder.levels.end()) ladder.differs_from = found->level;
  }
}

}  // namespace rivio
