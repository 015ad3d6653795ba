#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "rivio/geometry/nav_state.h"
#include "rivio/geometry/rig.h"

// The files of the ASL layout, with numbers that read back exactly.
namespace rivio::dataset {

/// Also makes the folders above the file. Throws DatasetError.
void WriteSequenceFile(const std::filesystem::path& file, std::string_view bytes);

/// The start of a sensor.yaml.
std::string SensorYaml(std::string_view type, const Pose& T_b_s);
std::string ImuYaml(const std::optional<ImuNoise>& noise, bool simulated);
std::string ImuTable(std::span<const ImuSample> log);

/// Writes sensor.yaml, and mask.png if the camera has a mask.
void WriteCameraCalibration(const std::filesystem::path& folder, const MountedCamera& camera,
                            std::optional<int64_t> time_shift_ns);

inline constexpr std::string_view kImageIndexHeader = "#timestamp [ns],filename\n";

/// The ground truth's header and rows may end after the position, quaternion, velocity or biases.
std::string GroundTruthHeader(size_t values);
std::string GroundTruthRow(int64_t t_ns, const NavState& state, size_t values);
inline constexpr size_t kPositionValues = 3;
inline constexpr size_t kPoseValues = 7;
inline constexpr size_t kMotionValues = 10;
inline constexpr size_t kStateValues = 16;

}  // namespace rivio::dataset
