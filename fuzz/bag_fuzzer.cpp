#include "dataset/formats/bag/bag_recording.h"
#include "dataset/frames/camera_images.h"
#include "dataset/frames/frame_sources.h"
#include "fuzz_target.h"

using namespace rivio;
using namespace rivio::dataset;

void FuzzOne(std::string_view input) {
  const std::filesystem::path file = FileHolding(input);
  const auto bag = std::make_shared<BagIndex>(ScanBag("bag", {&file, 1}));
  const auto recording = OpenBagRecording(bag, file, {});
  Warnings warnings = recording->warnings();
  Attempt([&] {
    const std::vector<ImuSample> log = MakeImuLog(recording->ReadImu(warnings), {}, warnings);
    for (size_t i = 1; i < log.size(); ++i) {
      Require(log[i].t_ns > log[i - 1].t_ns && log[i].accel_mps2.allFinite(), "the log is sound");
    }
  });
  Attempt([&] { recording->ReadGroundTruth(); });
  Attempt([&] { OpenFrameSources(*recording, {}, warnings); });
  Attempt([&] { CameraImages(recording->OpenCamera(0, warnings), nullptr, warnings); });
  for (const Problem& warning : warnings) RequirePrintable(warning.Text());
}
