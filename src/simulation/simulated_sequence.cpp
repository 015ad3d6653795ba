#include "simulation/simulated_sequence.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "common/files/atomic_file.h"
#include "common/files/own_files.h"
#include "common/files/result_folder.h"
#include "common/text/strings.h"
#include "common/threads/for_each_index.h"
#include "dataset/formats/asl/asl_writer.h"
#include "simulation/renderer.h"

namespace rivio {
namespace {

/// It says where the sequence came from, and marks it as ours to replace.
constexpr std::string_view kSimulationNote = "simulated-by-rivio.txt";

/// `file` is relative to mav0.
bool IsWrittenBySimulation(const std::filesystem::path& file) {
  static const std::set<std::filesystem::path> kSensors = {"imu0", "cam0", "cam1",
                                                           "state_groundtruth_estimate0"};
  const std::filesystem::path folder = file.parent_path();
  if (folder.empty()) return file == kSimulationNote || file == "tracks.csv";
  if (kSensors.contains(folder)) {
    return file.filename() == "data.csv" || file.filename() == "sensor.yaml";
  }
  return (folder == "cam0/data" || folder == "cam1/data") && file.extension() == ".png" &&
         std::ranges::all_of(file.stem().string(), IsDigit);
}

Manifest RecogniseSimulation(const std::filesystem::path& folder) {
  Manifest found;
  if (!BearsMark(folder / "mav0" / kSimulationNote, "`rivio simulate` wrote")) return found;
  std::error_code ignored;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(folder / "mav0", ignored)) {
    if (IsWrittenBySimulation(entry.path().lexically_relative(folder / "mav0")))
      found.Add(folder, entry.path().lexically_relative(folder));
  }
  return found;
}

void WriteSimulatedImuAndTruth(const Simulator& simulator, uint64_t seed, const AslWriter& writer) {
  const SimulatedImu imu = simulator.Imu(seed);
  writer.WriteImu(imu.samples);
  std::vector<StateEstimate> truth(imu.samples.size());
  for (size_t i = 0; i < truth.size(); ++i) {
    truth[i].t_ns = imu.samples[i].t_ns;
    truth[i].state = simulator.StateAt(truth[i].t_ns);
    truth[i].state.gyro_bias_radps = imu.gyro_bias_radps[i];
    truth[i].state.accel_bias_mps2 = imu.accel_bias_mps2[i];
  }
  writer.WriteGroundTruth(truth);
}

void WriteRenderedImages(const Simulator& simulator, const SimulatedSequenceOptions& options,
                         const AslWriter& writer) {
  const Renderer renderer(simulator, options.seed);
  std::vector<int64_t> stamps_ns(simulator.frame_count());
  const auto write_frame = [&](size_t index) {
    ImageFrame frame;
    frame.t_ns = stamps_ns[index] = simulator.FrameStamp(index);
    for (size_t camera = 0; camera < simulator.scenario().rig.cameras.size(); ++camera) {
      frame.images.at(camera) = renderer.Render(index, camera);
    }
    writer.WriteImages(frame);
  };
  ForEachIndex(stamps_ns.size(), options.threads, write_frame, options.progress);
  writer.WriteImageIndex(stamps_ns);
}

void WriteSimulatedTracks(const Simulator& simulator, uint64_t seed, const AslWriter& writer) {
  size_t index = 0;
  writer.WriteTracks([&](TrackedFrame& frame) {
    if (index == simulator.frame_count()) return false;
    simulator.Tracks(index++, seed, frame);
    return true;
  });
}

void WriteSimulatedDraft(const Simulator& simulator, const std::filesystem::path& draft,
                         const SimulatedSequenceOptions& options) {
  const AslWriter writer(draft, simulator.DeclaredRig(), true);
  if (options.images) {
    WriteRenderedImages(simulator, options, writer);
  } else {
    WriteSimulatedTracks(simulator, options.seed, writer);
  }
  WriteSimulatedImuAndTruth(simulator, options.seed, writer);
  WriteFileAtomically(
      draft / "mav0" / kSimulationNote,
      fmt::format("# `rivio simulate` wrote these {:g} s with seed {}, and may replace them.\n{}\n",
                  simulator.scenario().duration_s, options.seed,
                  simulator.scenario().canonical_text));
}

}  // namespace

void WriteSimulatedSequence(const Simulator& simulator, const std::filesystem::path& folder,
                            const SimulatedSequenceOptions& options) {
  std::error_code ignored;
  if (std::filesystem::exists(folder / "imu0", ignored)) {
    throw InputError(
        fmt::format("{} holds a sequence that was not simulated here, and it is left alone. Choose "
                    "another folder.",
                    folder.string()));
  }
  ResultFolder result(folder, {"simulation", kAslMainFile, RecogniseSimulation, "mav0"});
  result.Protect(options.inputs);
  WriteSimulatedDraft(simulator, result.Staging(), options);
  result.Publish({});
}

}  // namespace rivio
