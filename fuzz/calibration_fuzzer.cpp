#include "dataset/calibration/calibration_file.h"
#include "fuzz_target.h"

using namespace rivio;
using namespace rivio::dataset;

void FuzzOne(std::string_view input) {
  Warnings warnings;
  const CalibrationFile file =
      ReadCalibrationFile(std::make_unique<MemoryStream>("yaml", input), warnings);
  for (const auto& camera : file.cameras) {
    if (!camera) continue;
    Require(camera->model.intrinsics.allFinite() && camera->model.focal_px() > 0,
            "intrinsics are usable");
    Require(camera->T_parent_c.R.isUnitary(1e-6) && camera->T_parent_c.p.allFinite(),
            "the mount is rigid");
  }
}
