#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "estimator/batch_model/rig_likelihood.h"

// The one test that decides which parts of a given calibration the recording contradicts.
namespace rivio {

inline bool IsOfLens(batch::RigGroup group) {
  return group <= batch::RigGroup::kDistortion || group == batch::RigGroup::kPairRotation;
}

/// For each group, how many times its tolerance its prior is wide. One means that it is as given.
struct GroupWidths {
  std::array<double, batch::kRigGroups> of_group;

  explicit GroupWidths(double of_all = 1) { of_group.fill(of_all); }
  double& operator[](batch::RigGroup group) { return of_group[static_cast<int>(group)]; }
  double operator[](batch::RigGroup group) const { return of_group[static_cast<int>(group)]; }
  bool Departs(batch::RigGroup group) const { return (*this)[group] > 1; }
  bool LensDeparts() const {
    return std::ranges::any_of(batch::AllRigGroups(), [&](batch::RigGroup group) {
      return IsOfLens(group) && Departs(group);
    });
  }
  bool operator==(const GroupWidths&) const = default;
};

/// How far a fit may put each parameter from its given value though nothing is wrong, as standard
/// deviations.
struct Tolerances {
  Tolerances(const batch::RigParameters& rig, const batch::Graph& graph,
             std::span<const ImuSample> imu);

  /// A good calibration is itself this far off.
  Eigen::VectorXd of_calibration;
  /// What no model here holds passes for this much. It is fitted, and then dropped.
  Eigen::VectorXd of_artefact;
};

/// The sigmas of the calibration's own errors. A group of no width has none.
Eigen::VectorXd Widened(const batch::RigParameters& rig, const Tolerances& tolerances,
                        const GroupWidths& widths);

/// Around the given calibration, and with the artefacts.
batch::RigPrior PriorOf(const batch::RigParameters& rig, const Tolerances& tolerances,
                        const GroupWidths& widths);

/// The widths under which the measurements are likeliest, when each group that departs must add
/// `log_odds` to the log of their probability (Kass and Raftery, "Bayes factors", JASA 90(430),
/// 1995). None is less than in `least`.
GroupWidths TestDepartures(const batch::RigLikelihood& likelihood, const batch::RigParameters& rig,
                           const Tolerances& tolerances, const GroupWidths& least, double log_odds);

}  // namespace rivio
