#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "common/indexed.h"
#include "rivio/geometry/nav_state.h"
#include "rivio/geometry/rig.h"
#include "rivio/geometry/trajectory.h"

// The files of the ASL layout, with numbers that read back exactly.
namespace rivio::dataset {

/// Also makes the folders above the file. Throws DatasetError.
void WriteSequenceFile(const std::filesystem::path& file, std::string_view bytes);

std::string ImuYaml(const std::optional<ImuNoise>& noise, bool simulated);
std::string ImuTable(std::span<const ImuSample> log);

/// Writes sensor.yaml, and mask.png if the camera has a mask.
void WriteCameraCalibration(const std::filesystem::path& folder, const RigCamera& camera,
                            std::optional<int64_t> time_shift_ns);

inline constexpr std::string_view kImageIndexHeader = "#timestamp [ns],filename\n";

/// Writes the ground truth's folder. Its rows end after so many `values`: those of the position,
/// the quaternion, the velocity or the biases.
void WriteGroundTruthFolder(const std::filesystem::path& mav0, const Indexed<StateEstimate>& rows,
                            size_t values, std::string_view sensor_type,
                            const Eigen::Vector3d& marker_i_m);
inline constexpr size_t kPositionValues = 3;
inline constexpr size_t kPoseValues = 7;
inline constexpr size_t kMotionValues = 10;
inline constexpr size_t kStateValues = 16;

}  // namespace rivio::dataset
