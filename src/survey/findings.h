#pragma once

#include <string>

#include "rivio/dataset/sequence.h"

namespace rivio {

/// What a recording shows of its rig, which may or may not differ from what is given.
struct Findings {
  Rig rig;
  double time_shift_s = 0;  ///< On top of the given one.
  bool accelerometer_is_reversed = false;
};

// The filters mend lesser errors by themselves, and a pilot's estimates scatter by nearly as much.
inline constexpr double kClearTimeShiftS = 0.005;
inline constexpr double kClearReadoutS = 0.006;
inline constexpr double kClearMountingDeg = 2;

// The names of adaptations, as reports have them. That of a mounting follows its camera's.
inline constexpr const char* kTimeShiftAdaptation = "time_shift_s";
inline constexpr const char* kMountingAdaptation = "T_imu_cam";
inline constexpr const char* kImuStampsAdaptation = "imu_stamps";

double AngleBetweenMountingsDeg(const MountedCamera& a, const MountedCamera& b);

/// Puts back each given value that the findings do not clearly contradict.
Findings OnlyClearFindings(Findings found, const Rig& given);

bool ChangesCalibration(const Findings& found, const Rig& given);

/// Lists each difference from the given rig as an adaptation, and in a warning.
void RecordFindings(const Findings& found, const Rig& given, double given_shift_s,
                    SequenceData& data);

void RecordAdaptation(Adaptation adaptation, const std::string& evidence, const std::string& cure,
                      SequenceData& data);

}  // namespace rivio
