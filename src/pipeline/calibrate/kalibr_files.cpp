#include "pipeline/calibrate/kalibr_files.h"

#include <fmt/format.h>

#include "common/files/atomic_file.h"
#include "common/files/own_files.h"
#include "dataset/images/image_codec.h"
#include "pipeline/calibrate/kalibr_yaml.h"

namespace rivio {
namespace {

Manifest RecogniseCalibration(const std::filesystem::path& folder) {
  Manifest found = {{}, {}, {kUnknownHoldings}};
  for (const std::string_view file : {kCameraChainFile, kImuNoiseFile}) {
    if (BearsMark(folder / file, "# Found by `rivio calibrate`"))
      found.Add(folder, std::string(file));
  }
  return found;
}

void WriteChains(const FoundCalibration& found, double stamps_apart_s,
                 const std::filesystem::path& folder) {
  WriteFileAtomically(folder / kCameraChainFile,
                      ChainYaml(found, stamps_apart_s, YamlReader::kKalibr));
  WriteFileAtomically(folder / kOpenVinsFolder / "kalibr_imucam_chain.yaml",
                      ChainYaml(found, stamps_apart_s, YamlReader::kOpenVins));
}

void WriteKalibrFiles(const FoundCalibration& found, const SequenceSource& source,
                      SequenceOptions options, const std::filesystem::path& folder) {
  const std::vector<MountedCamera>& cameras = found.calibration.rig.cameras;
  for (size_t i = 0; i < cameras.size(); ++i) {
    if (cameras[i].mask)
      WriteFileAtomically(folder / MaskFileOf(i), dataset::EncodePng(*cameras[i].mask));
  }
  std::filesystem::create_directories(folder / kOpenVinsFolder);
  WriteFileAtomically(folder / kImuNoiseFile, ImuYaml(found, YamlReader::kKalibr));
  WriteFileAtomically(folder / kOpenVinsFolder / "kalibr_imu_chain.yaml",
                      ImuYaml(found, YamlReader::kOpenVins));
  WriteChains(found, 0, folder);
  const double offset_s = cameras.back().time_offset_s;
  if (offset_s == 0) return;
  // Only the reader knows how much of the second camera's offset lies in its stamps.
  options.calibration_files = {folder / kCameraChainFile};
  options.settings.time_shift_s = 0;
  WriteChains(found, Sequence(source, options).data().rig.cameras.back().time_offset_s - offset_s,
              folder);
}

}  // namespace

const ResultKind kCalibrationResult = {"calibration", kCameraChainFile, RecogniseCalibration};

std::filesystem::path PublishKalibrFiles(const FoundCalibration& found,
                                         const SequenceSource& source, SequenceOptions options,
                                         ResultFolder& result) {
  result.Protect(found.given_files);
  WriteKalibrFiles(found, source, std::move(options), result.Staging());
  return result.Publish({{}, {}, {"calibration " + found.recording_fingerprint}});
}

std::string FormatCalibration(const FoundCalibration& found) {
  std::string text;
  for (const auto& [what, given, used, sigma] : found.changes) {
    text += fmt::format("{}\n  given  {}\n  found  {}\n", what, given, used);
    if (!sigma.empty()) text += fmt::format("  sigma  {}\n", sigma);
  }
  text += "All else is as given: the recording does not clearly contradict it.\n";
  for (const std::string& what : found.undetermined)
    text += fmt::format("The motion left {} undetermined.\n", what);
  if (!found.undetermined.empty())
    text += "To determine all, turn the rig about each of its axes while it moves.\n";
  return text;
}

}  // namespace rivio
