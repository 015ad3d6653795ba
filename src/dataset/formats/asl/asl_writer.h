#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string_view>

#include "rivio/geometry/image.h"
#include "rivio/geometry/rig.h"
#include "rivio/geometry/trajectory.h"

namespace rivio {

/// A folder is a sequence as soon as it has this.
inline constexpr std::string_view kAslMainFile = "mav0/imu0/data.csv";

/// Writes `folder/mav0` in the ASL layout, with numbers that read back exactly.
/// Every method throws InputError if it cannot write.
class AslWriter {
 public:
  /// Writes the sensor.yaml files and masks. The cameras share their stamps, so the time offset of
  /// each is declared.
  AslWriter(const std::filesystem::path& folder, const Rig& rig, bool simulated);

  void WriteImu(std::span<const ImuSample> log) const;
  /// Covariances are ignored.
  void WriteGroundTruth(std::span<const StateEstimate> states) const;
  void WriteGroundTruth(const Trajectory& poses, const Eigen::Vector3d& marker_i_m) const;
  std::filesystem::path ImageFile(size_t camera, int64_t t_ns) const;
  /// Writes the frame's images as PNG. May be called from several threads at once.
  void WriteImages(const ImageFrame& frame) const;
  /// Writes every camera's data.csv.
  void WriteImageIndex(std::span<const int64_t> stamps_ns) const;
  /// In place of images. `next` gives each frame in turn, and then false.
  void WriteTracks(const std::function<bool(TrackedFrame&)>& next) const;

 private:
  std::filesystem::path mav0_;
  size_t cameras_;
};

}  // namespace rivio
