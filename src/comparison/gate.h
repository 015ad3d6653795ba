#pragma once

#include <optional>
#include <string>
#include <vector>

#include "comparison/figure.h"
#include "rivio/comparison/run_facts.h"

namespace rivio {

/// How much worse a figure may get, however small the spread over seeds.
struct Tolerances {
  double accuracy = 0.10;      ///< A share of the baseline's APE or RPE.
  double consistency = 0.25;   ///< A share of the factor between NEES and its ideal.
  double coverage = 0.02;      ///< A share of the frames.
  std::optional<double> time;  ///< A share of the baseline's time. Without it, time is not gated.
  bool allow_fewer_seeds = false;
};

/// One figure on both sides.
struct GateCheck {
  Figure figure;
  double baseline = 0;  ///< The geometric mean over seeds; the plain mean for coverage.
  double current = 0;
  /// Positive is worse. In the terms of the figure's tolerance, as is `allowed`.
  double change = 0;
  double allowed = 0;  ///< The tolerance, or what the spread over seeds explains if that is more.
  Verdict verdict = Verdict::kNoClearDifference;
  bool paired = false;    ///< Each seed had the same tracks on both sides.
  double detectable = 0;  ///< The worsening that it would catch four times in five.
  int more_seeds = 0;     ///< A number a side that would do better; zero if none would.
  double detectable_with_more = 0;
};

/// One method on one sequence, or on all of them.
struct GateCase {
  std::optional<std::string> sequence;  ///< Absent for the mean over all.
  Method method;
  int baseline_runs = 0;
  int current_runs = 0;
  std::vector<std::string>
      problems;  ///< Runs and figures that newly fail, are newly doubtful, or are missing.
  std::vector<GateCheck> checks;
  int baseline_doubtful = 0;
  int current_doubtful = 0;

  bool passed() const;
};

/// A setting or an input that is not the same on both sides.
struct GateDifference {
  std::string what;
  std::string baseline;
  std::string current;
};

struct GateSide {
  std::string source;
  Provenance provenance;
};

struct GateResult {
  GateSide baseline;
  GateSide current;
  Tolerances tolerances;
  std::vector<GateCase> cases;
  std::vector<GateDifference> differences;
  std::vector<std::string> notes;

  bool passed() const;
};

}  // namespace rivio
