#include "dataset/trajectories/ground_truth.h"

#include <algorithm>

#include "common/text/strings.h"
#include "dataset/formats/bag/bag_poses.h"
#include "dataset/recording.h"
#include "dataset/trajectories/ground_truth_table.h"

namespace rivio {
namespace {

using dataset::Place;

GroundTruth ReadGivenGroundTruth(const dataset::Recording& recording,
                                 const SequenceOptions& options,
                                 const std::filesystem::path& file) {
  if (auto from_bag = dataset::ReadBagTrajectory(file, dataset::TrajectoryRole::kGroundTruth)) {
    return dataset::AsGroundTruth(std::move(*from_bag), Printable(file.string()));
  }
  std::error_code error;
  const bool is_folder = std::filesystem::is_directory(file, error);
  const Place table = dataset::OnDisk(is_folder ? file / "data.csv" : file);
  const bool of_a_sensor =
      Lower(table.path.filename().string()) == "data.csv" && table.Parent().Find("sensor.yaml");
  GroundTruth truth = ReadGroundTruthTable(table, options.ground_truth_hints);
  if (of_a_sensor) {
    const auto sensors = recording.calibration_places().sensors;
    MoveToImu(table.Parent(), LoadImuMount(sensors, options.calibration_files), truth);
  }
  return truth;
}

}  // namespace

std::optional<GroundTruth> LoadGroundTruth(const SequenceSource& source,
                                           const SequenceOptions& options,
                                           const std::filesystem::path& file) {
  return LoadGroundTruth(*dataset::OpenRecording(source, options), options, file);
}

std::optional<GroundTruth> LoadGroundTruth(const dataset::Recording& recording,
                                           const SequenceOptions& options,
                                           const std::filesystem::path& file) {
  return file.empty() ? recording.ReadGroundTruth()
                      : ReadGivenGroundTruth(recording, options, file);
}

}  // namespace rivio
