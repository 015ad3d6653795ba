#include "pipeline/systems/recording_copy.h"

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "common/files/atomic_file.h"
#include "common/files/result_folder.h"
#include "dataset/formats/asl/asl_writer.h"
#include "pipeline/stages/perturbations.h"
#include "pipeline/stages/prepare.h"

namespace rivio {
namespace {

void WriteCleanImages(const Sequence& sequence, const AslWriter& writer) {
  ImageFrame frame;
  for (size_t i = 0; i < sequence.data().frames.size(); ++i) {
    sequence.LoadFrame(i, frame);
    writer.WriteImages(frame);
  }
}

void LinkImages(const SequenceData& data, const Perturbations& perturbations,
                const AslWriter& clean, const AslWriter& copy) {
  ImageFrame dark;
  for (size_t camera = 0; camera < data.rig.cameras.size(); ++camera) {
    const Camera& model = data.rig.cameras[camera].model;
    GreyImage& image = dark.images[camera];
    image.width = model.width;
    image.height = model.height;
    image.pixels.assign(static_cast<size_t>(model.width) * model.height, 0);
  }
  std::vector<int64_t> stamps_ns;
  for (const FrameInfo& frame : data.frames) {
    if (!std::filesystem::exists(clean.ImageFile(0, frame.t_ns))) continue;
    stamps_ns.push_back(dark.t_ns = frame.t_ns);
    if (perturbations.IsDark(frame.t_ns)) {
      copy.WriteImages(dark);
      continue;
    }
    for (size_t camera = 0; camera < data.rig.cameras.size(); ++camera) {
      if (std::filesystem::exists(clean.ImageFile(camera, frame.t_ns)))
        LinkOrCopy(clean.ImageFile(camera, frame.t_ns), copy.ImageFile(camera, frame.t_ns));
    }
  }
  copy.WriteImageIndex(stamps_ns);
}

void WriteHardTracks(const Sequence& sequence, Perturbations& perturbations,
                     const AslWriter& writer) {
  TracksReader reader = sequence.ReadTracks();
  writer.WriteTracks([&](TrackedFrame& frame) {
    if (!reader.Next(frame)) return false;
    frame = perturbations.Apply(frame);
    return true;
  });
}

}  // namespace

ScratchFolder::ScratchFolder(const std::filesystem::path& result_folder) {
  std::filesystem::create_directories(result_folder / kHiddenFolder);
  // A later batch clears away what has this name, should this process be killed.
  std::string name = result_folder / kHiddenFolder / "incoming-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) FailToWrite(name, errno);
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

PerturbationSettings RecordableOf(const PerturbationSettings& hardship) {
  return {.imu_noise = hardship.imu_noise, .blackout_s = hardship.blackout_s};
}

void RecordingCopy::Write(const SharedSequence& input, const PerturbationSettings& hardship,
                          uint64_t seed, int64_t start_ns, const std::filesystem::path& folder) {
  const Sequence& sequence = input.sequence();
  const SequenceData& data = sequence.data();
  EstimatorInput unharmed = UnstartedInput(sequence, settings_);
  unharmed.start.t_ns = start_ns;
  Perturbations perturbations(RecordableOf(hardship), seed, std::move(unharmed));
  Rig rig = data.rig;
  rig.imu_noise = perturbations.WithAddedNoise(rig.imu_noise);
  const AslWriter copy(folder, rig, data.simulated);
  copy.WriteImu(perturbations.input().imu);
  if (const std::optional<ScoringTruth>& truth = input.truth())
    copy.WriteGroundTruth(truth->trajectory, truth->model.marker_i_m);
  if (!data.fingerprints.tracks.empty()) return WriteHardTracks(sequence, perturbations, copy);

  std::unique_lock lock(mutex_);
  const AslWriter clean((clean_ ? *clean_ : clean_.emplace(result_folder_)).path(), rig,
                        data.simulated);
  if (!has_images_) WriteCleanImages(sequence, clean);
  has_images_ = true;
  lock.unlock();
  LinkImages(data, perturbations, clean, copy);
}

}  // namespace rivio
