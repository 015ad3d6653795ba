#include "calibration/notes.h"

#include <fmt/format.h>

#include <cmath>

#include "common/time.h"
#include "dataset/adaptations.h"
#include "geometry/cameras/lens.h"
#include "geometry/noise_figures.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

using enum batch::RigGroup;

constexpr const char* kSaveIt = "`rivio calibrate` writes it to a file; use that";
constexpr const char* kMendClock = "Stamp the images by the IMU's clock";

std::string Numbers(const Eigen::VectorXd& values, int decimals) {
  const std::string text =
      fmt::format("{:.{}f}", fmt::join(values.begin(), values.end(), ", "), decimals);
  return values.size() > 1 ? "(" + text + ")" : text;
}

std::string Sigmas(const Eigen::VectorXd& sigmas) {
  const std::string text = fmt::format("{:.2g}", fmt::join(sigmas.begin(), sigmas.end(), ", "));
  return sigmas.size() > 1 ? "(" + text + ")" : text;
}

Eigen::VectorXd One(double value) {
  return Eigen::VectorXd::Constant(1, value);
}

Adaptation OfExtrinsics(size_t camera, const Pose& given, const Pose& used) {
  const auto text = [](const Pose& T_i_c) {
    return fmt::format("rotation vector {} deg at {} m",
                       Numbers(kDegreesPerRadian * LogSo3(T_i_c.R), 2), Numbers(T_i_c.p, 3));
  };
  return {fmt::format("cam{}.T_imu_cam", camera), text(given), text(used)};
}

Adaptation OfTimeShift(const CameraClock& given, const CameraClock& used) {
  return {"time_shift_s", Numbers(One(ToSeconds(given.offset_ns)), 4),
          Numbers(One(ToSeconds(used.offset_ns)), 4)};
}

constexpr const char* kShiftEvidence =
    "The images and the IMU show another time offset (t_imu = t_cam + offset)";

std::string ExtrinsicsEvidence(size_t camera, const Pose& given, const Pose& used) {
  constexpr double kNearDeg = 5;
  if (AngleBetweenDeg(used.R, given.R) > 4 * kNearDeg &&
      AngleBetweenDeg(used.R, given.R.transpose()) < kNearDeg)
    return fmt::format("The motion shows that cam{}'s extrinsics are given inverted", camera);
  return fmt::format("The motion shows cam{} turned by {:.1f} deg and moved by {:.3f} m", camera,
                     AngleBetweenDeg(used.R, given.R), (used.p - given.p).norm());
}

class DepartureNotes {
 public:
  DepartureNotes(const Calibration& given, const Calibration& used, const RigFit& fit,
                 CalibrationNotes& notes)
      : given_(given), used_(used), fit_(fit), notes_(notes) {}

  void AddClock() {
    if (fit_.widths.Departs(kTimeOffset)) {
      Adaptation shift = OfTimeShift(given_.clock, used_.clock);
      shift.sigma = Sigmas(SigmasOf(kTimeOffset));
      Note(shift, kShiftEvidence, kSaveIt, notes_);
    }
    const std::vector<int64_t>& knots_ns = fit_.graph.clock.stamps_ns;
    const double half_span_s = ToSeconds(knots_ns.back() - knots_ns.front()) / 2;
    if (fit_.widths.Departs(kClockDrift)) {
      Note({"clock_drift_ppm", "0",
            Numbers(1e6 / half_span_s * fit_.rig.Part(kClockDrift, fit_.rig.values()), 0),
            Sigmas(1e6 / half_span_s * SigmasOf(kClockDrift))},
           "The time offset grows as the recording goes on", kMendClock, notes_);
    }
    if (!fit_.widths.Departs(kClockWander)) return;
    Eigen::VectorXd wander_s = Eigen::VectorXd::Zero(std::ssize(knots_ns));
    for (int j = fit_.rig.FirstOf(kClockWander); j < fit_.rig.size(); ++j)
      wander_s += fit_.rig.values()[j] * fit_.rig.d_error().col(j).tail(wander_s.size());
    Note({"clock_wander_s", "0", Numbers(One((wander_s.maxCoeff() - wander_s.minCoeff()) / 2), 4),
          Sigmas(One(SigmasOf(kClockWander).minCoeff()))},
         "The time offset swings to either side, and is followed", kMendClock, notes_);
  }

  void AddLens(size_t camera) {
    const RigCamera& was = given_.rig.cameras[camera];
    const RigCamera& is = used_.rig.cameras[camera];
    const auto add = [&](std::string_view key, int first, int decimals,
                         const Eigen::VectorXd& sigmas) {
      const auto part = [&](const RigCamera& of) {
        return Numbers(of.model.intrinsics.segment(first, sigmas.size()), decimals);
      };
      if (part(was) == part(is)) return;
      Note({fmt::format("cam{}.{}", camera, key), part(was), part(is),
            sigmas.isZero(0) ? "" : Sigmas(sigmas)},
           "The tracks and the gyroscope show another lens", kSaveIt, notes_);
    };
    if (is.model.distortion != was.model.distortion) {
      Note({fmt::format("cam{}.distortion_model", camera),
            std::string(LensOf(was.model.distortion).name),
            std::string(LensOf(is.model.distortion).name)},
           "Another family of lenses fits the tracks better", kSaveIt, notes_);
    }
    add("focal_length_px", 0, 2,
        is.model.intrinsics.head<2>() *
            std::hypot(SigmasOf(kFocalLength, camera)[0], SigmasOf(kAspectRatio, camera)[0] / 2));
    add("principal_point_px", 2, 2, SigmasOf(kPrincipalPoint, camera));
    add("distortion_coefficients", kFirstCoefficient, 4, SigmasOf(kDistortion, camera));
    if (!fit_.widths.Departs(kReadout)) return;
    Note({fmt::format("cam{}.readout_s", camera), Numbers(One(was.readout_s), 4),
          Numbers(One(is.readout_s), 4), Sigmas(SigmasOf(kReadout, camera))},
         "The images show how long the shutter takes from top to bottom", kSaveIt, notes_);
  }

  void AddExtrinsics(size_t camera) {
    const auto both = [&](batch::RigGroup of_all, batch::RigGroup of_second) -> Eigen::VectorXd {
      if (camera == 0) return SigmasOf(of_all);
      return (SigmasOf(of_all).cwiseAbs2() + SigmasOf(of_second).cwiseAbs2()).cwiseSqrt();
    };
    const Eigen::VectorXd rotation_deg = kDegreesPerRadian * both(kRotation, kPairRotation);
    const Eigen::VectorXd position_m = both(kLeverArm, kPairPosition);
    if (rotation_deg.isZero(0) && position_m.isZero(0)) return;
    const Pose& was = given_.rig.cameras[camera].T_i_c;
    const Pose& is = used_.rig.cameras[camera].T_i_c;
    Adaptation extrinsics = OfExtrinsics(camera, was, is);
    extrinsics.sigma = fmt::format("{} deg, {} m", Sigmas(rotation_deg), Sigmas(position_m));
    Note(extrinsics, ExtrinsicsEvidence(camera, was, is), kSaveIt, notes_);
  }

  void AddBaseline() {
    if (!fit_.widths.Departs(kBaseline)) return;
    const auto length_m = [](const Rig& rig) {
      return (rig.cameras[1].T_i_c.p - rig.cameras[0].T_i_c.p).norm();
    };
    Note({"baseline_m", Numbers(One(length_m(given_.rig)), 4), Numbers(One(length_m(used_.rig)), 4),
          Sigmas(length_m(used_.rig) * SigmasOf(kBaseline))},
         "The accelerometer shows another scale than the cameras' distance gives", kSaveIt, notes_);
  }

  void AddImuMatrix(batch::RigGroup group, const std::string& sensor,
                    Eigen::Matrix3d ImuIntrinsics::*matrix) {
    if (!fit_.widths.Departs(group)) return;
    const auto rows = [&](const Calibration& of) {
      return Numbers((of.imu_intrinsics.*matrix).transpose().reshaped(), 4);
    };
    const Eigen::VectorXd found = SigmasOf(group);
    Eigen::VectorXd sigmas = found;
    if (group == kAccelMatrix)
      sigmas = Eigen::Vector<double, 9>(found[0], 0, 0, found[1], found[2], 0, found[3], found[4],
                                        found[5]);
    Note({sensor + "_correction", rows(given_), rows(used_), Sigmas(sigmas)},
         fmt::format("The images show errors in the {}'s scales or axes", sensor), kSaveIt, notes_);
  }

 private:
  Eigen::VectorXd SigmasOf(batch::RigGroup group) const {
    return fit_.rig.Part(group, fit_.sigmas);
  }
  Eigen::VectorXd SigmasOf(batch::RigGroup group, size_t camera) const {
    const Eigen::Index each = fit_.rig.SizeOf(group) / std::ssize(used_.rig.cameras);
    return SigmasOf(group).segment(each * static_cast<Eigen::Index>(camera), each);
  }

  const Calibration& given_;
  const Calibration& used_;
  const RigFit& fit_;
  CalibrationNotes& notes_;
};

}  // namespace

void Note(Adaptation adaptation, const std::string& evidence, const std::string& cure,
          CalibrationNotes& notes) {
  notes.warnings.push_back(dataset::WarningOf(adaptation, evidence, cure));
  notes.adaptations.push_back(std::move(adaptation));
}

void NoteDepartures(const Calibration& given, const Calibration& used, const RigFit& fit,
                    CalibrationNotes& notes) {
  DepartureNotes departures(given, used, fit, notes);
  departures.AddClock();
  for (size_t camera = 0; camera < given.rig.cameras.size(); ++camera) {
    departures.AddLens(camera);
    departures.AddExtrinsics(camera);
  }
  departures.AddBaseline();
  departures.AddImuMatrix(kGyroMatrix, "gyroscope", &ImuIntrinsics::gyro_correction);
  departures.AddImuMatrix(kAccelMatrix, "accelerometer", &ImuIntrinsics::accel_correction);
}

void NoteRoughFindings(const Calibration& given, const Calibration& used, CalibrationNotes& notes) {
  if (used.clock.offset_ns != given.clock.offset_ns)
    Note(OfTimeShift(given.clock, used.clock), kShiftEvidence, kSaveIt, notes);
  for (size_t i = 0; i < given.rig.cameras.size(); ++i) {
    const Pose& was = given.rig.cameras[i].T_i_c;
    const Pose& is = used.rig.cameras[i].T_i_c;
    if (is.R != was.R)
      Note(OfExtrinsics(i, was, is), ExtrinsicsEvidence(i, was, is), kSaveIt, notes);
  }
}

void NoteNoise(const ImuNoise& given, const ImuNoise& used, CalibrationNotes& notes) {
  constexpr std::array<const char*, kNoiseFigures.size()> kKeys = {
      "gyroscope_noise_density", "gyroscope_random_walk", "accelerometer_noise_density",
      "accelerometer_random_walk"};
  for (size_t term = 0; term < kKeys.size(); ++term) {
    const double was = given.*kNoiseFigures[term];
    const double is = used.*kNoiseFigures[term];
    if (is == was) continue;
    Note({kKeys[term], fmt::format("{:.2g}", was), fmt::format("{:.2g}", is)},
         fmt::format("The recording shows {} noise than is stated", is > was ? "more" : "less"),
         kSaveIt, notes);
  }
}

std::vector<std::string> UndeterminedGroups(const RigFit& fit) {
  std::vector<std::string> names;
  for (const auto& [group, name] : std::initializer_list<std::pair<batch::RigGroup, const char*>>{
           {kFocalLength, "the focal length"},
           {kPrincipalPoint, "the principal point"},
           {kReadout, "the readout time"},
           {kBaseline, "the baseline"},
           {kGyroMatrix, "the gyroscope's scales and axes"},
           {kAccelMatrix, "the accelerometer's scales and axes"},
           {kTimeOffset, "the time offset"}}) {
    if (!fit.rig.Part(group, fit.is_determined).all()) names.emplace_back(name);
  }
  for (const auto& [group, name] :
       {std::pair(kRotation, "rotation about"), std::pair(kLeverArm, "position along")}) {
    for (int axis = 0; axis < 3; ++axis) {
      if (!fit.is_determined[fit.rig.FirstOf(group) + axis])
        names.push_back(fmt::format("cam0's {} the IMU's {} axis", name, "xyz"[axis]));
    }
  }
  return names;
}

}  // namespace rivio
