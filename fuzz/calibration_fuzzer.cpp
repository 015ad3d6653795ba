#include "dataset/calibration/calibration_file.h"
#include "fuzz_target.h"

using namespace rivio;
using namespace rivio::dataset;

namespace {

void ReadFor(const CameraTopics& topics, std::string_view input) {
  Warnings warnings;
  const CalibrationFile file = ReadCalibrationFile(std::make_unique<MemoryStream>("yaml", input),
                                                   std::nullopt, warnings, kMaxCameras, topics);
  for (const CameraParts& camera : file.cameras) {
    if (!camera.model) continue;
    Require(camera.model->intrinsics.allFinite() && camera.model->focal_px() > 0,
            "intrinsics are usable");
    Require((camera.window.binning > 0).all(), "the binning can be divided by");
    Require(!camera.rectified || camera.rectified->R_view_c.isUnitary(1e-6), "R is a rotation");
    if (!camera.mount) continue;
    const Pose& T = camera.mount->T_parent_c;
    Require(T.R.isUnitary(1e-6) && T.p.allFinite(), "the mount is rigid");
  }
}

}  // namespace

void FuzzOne(std::string_view input) {
  ReadFor({}, input);
  ReadFor({{"/cam2/image_rect", "/cam3/image_rect"}, {"/cam0/image_raw"}}, input);
}
