#pragma once

#include <optional>
#include <span>

#include "comparison/gate.h"
#include "comparison/scoreboard.h"

namespace rivio {

/// The chance of any false alarm in a whole report, if errors are log-normal over seeds. It leaves
/// room, within the 5% that is promised, for spreads of other shapes.
inline constexpr double kFalseAlarmBudget = 0.025;

/// How one figure moved between two sets of runs. Apart from the first two, in terms of LogError.
struct FigureShift {
  double baseline = 0;
  double current = 0;
  double mean = 0;
  double variance = 0;            ///< Of that mean.
  double degrees_of_freedom = 0;  ///< Zero with one run a side.
  /// How far the mean moves before the two sides' runs no longer overlap.
  double overlap = 0;
  double runs = 1;  ///< A side, as far as they differ.
  bool paired = false;
  bool seedless = false;   ///< All seeds give the same run.
  bool same_seed = false;  ///< One run a side, which chance does not set apart.
};

/// Nothing unless both sides have the figure.
std::optional<FigureShift> ShiftOf(const ScoreEntry& baseline, const ScoreEntry& current,
                                   const Figure& figure);

/// Of independent shifts that each have degrees of freedom.
FigureShift MeanShiftOf(std::span<const FigureShift> shifts, const Figure& figure);

/// The figure's claim on the false-alarm budget; zero if it is not gated.
double GateWeightOf(const Figure& figure, const Tolerances& tolerances);

/// `false_alarm` is the chance of calling it worse when only the seeds differ.
GateCheck JudgeShift(const Figure& figure, const FigureShift& shift, double false_alarm,
                     const Tolerances& tolerances);

/// The values of the runs that have the figure.
std::vector<double> TrialValues(const ScoreEntry& entry, const Figure& figure);

}  // namespace rivio
