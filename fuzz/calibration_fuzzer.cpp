#include "dataset/calibration/calibration_file.h"
#include "fuzz_target.h"

using namespace rivio;
using namespace rivio::dataset;

void FuzzOne(std::string_view input) {
  Warnings warnings;
  const CalibrationFile file =
      ReadCalibrationFile(std::make_unique<MemoryStream>("yaml", input), std::nullopt, warnings);
  for (const CameraParts& camera : file.cameras) {
    if (!camera.model) continue;
    Require(camera.model->intrinsics.allFinite() && camera.model->focal_px() > 0,
            "intrinsics are usable");
    if (!camera.mount) continue;
    const Pose& T = camera.mount->T_parent_c;
    Require(T.R.isUnitary(1e-6) && T.p.allFinite(), "the mount is rigid");
  }
}
