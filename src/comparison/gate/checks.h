#pragma once

#include <optional>

#include "comparison/scoreboard.h"
#include "comparison/statistics/inference.h"

namespace rivio {

/// The chance that a whole gate fails an unchanged method, and that it passes one whose position
/// error grew by the bound. Each leaves room, within the 5% that is promised, for spreads that are
/// not log-normal.
inline constexpr double kRiskOfFalseAlarm = 0.025;
inline constexpr double kRiskOfFalsePass = 0.04;

/// A pass rules out that position error grew by this many tolerances.
inline constexpr double kTolerancesRuledOut = 2.5;

/// One figure on both sides.
struct GateCheck {
  Figure figure;
  double baseline = 0;  ///< The geometric mean over seeds; the plain mean for coverage.
  double current = 0;
  /// Positive is worse. In the terms of the figure's tolerance, as are the next two.
  double change = 0;
  double allowed = 0;  ///< The tolerance, or what chance explains if that is more.
  double at_most = 0;  ///< A larger change is ruled out. Both are infinite without a spread.
  Verdict verdict = Verdict::kUndecided;
  bool paired = false;  ///< Each seed had the same tracks on both sides.
};

/// How one figure moved between two sets of runs.
struct FigureShift {
  double baseline = 0;  ///< As in GateCheck.
  double current = 0;
  Shift shift;
};

/// What earlier reports show of a method's repeats.
struct KnownSpread {
  Spread spread;
  bool seedless = false;
};

/// Nothing unless both sides have the figure. `known` serves where they show no spread.
std::optional<FigureShift> ShiftOf(const ScoreEntry& baseline, const ScoreEntry& current,
                                   const Figure& figure, const KnownSpread& known = {});

FigureShift MeanShiftOf(std::span<const FigureShift> shifts, const Figure& figure);

/// The figure's claim on the risk of a false alarm; zero if it is not gated.
double GateWeightOf(const Figure& figure, const Tolerances& tolerances);

/// Those of one check, at one look.
struct CheckRisks {
  double false_alarm = 0;
  double false_pass = 0;
};

GateCheck JudgeShift(const Figure& figure, const FigureShift& moved, const CheckRisks& risks,
                     const Tolerances& tolerances);

/// How many runs a side would decide a check, if its change and its spread stay as they were seen.
/// Nothing if no likely number would.
std::optional<int> RunsToDecide(const Figure& figure, const Shift& shift, const CheckRisks& risks,
                                const Tolerances& tolerances);

}  // namespace rivio
