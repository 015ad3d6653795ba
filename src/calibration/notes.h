#pragma once

#include <string>

#include "calibration/rig_fit.h"
#include "rivio/dataset/sequence.h"

// All that the survey makes otherwise than it was given is listed, as an adaptation and a warning.
namespace rivio {

/// `evidence` and `cure` each start a sentence.
void Note(Adaptation adaptation, const std::string& evidence, const std::string& cure,
          CalibrationNotes& notes);

/// Lists the groups that depart. `used` is the calibration that came of the fit.
void NoteDepartures(const Calibration& given, const Calibration& used, const RigFit& fit,
                    CalibrationNotes& notes);

/// For where only the rotations could be compared.
void NoteRoughFindings(const Calibration& given, const Calibration& used, CalibrationNotes& notes);

void NoteNoise(const ImuNoise& given, const ImuNoise& used, CalibrationNotes& notes);

/// The groups that the motion did not determine, in words.
std::vector<std::string> UndeterminedGroups(const RigFit& fit);

}  // namespace rivio
