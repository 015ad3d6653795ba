#include "dataset/formats/asl/asl_writer.h"

#include <fmt/core.h>

#include "common/time.h"
#include "dataset/formats/asl/asl_files.h"
#include "dataset/images/image_codec.h"

namespace rivio {
namespace {

using dataset::WriteSequenceFile;

std::string CameraFolderName(size_t camera) {
  return fmt::format("cam{}", camera);
}

}  // namespace

AslWriter::AslWriter(const std::filesystem::path& folder, const Rig& rig, bool simulated)
    : mav0_(folder / "mav0"), cameras_(rig.cameras.size()) {
  WriteSequenceFile(mav0_ / "imu0/sensor.yaml", dataset::ImuYaml(rig.imu_noise, simulated));
  for (size_t i = 0; i < cameras_; ++i) {
    const int64_t offset_ns = ToNanoseconds(rig.cameras[i].time_offset_s);
    dataset::WriteCameraCalibration(mav0_ / CameraFolderName(i), rig.cameras[i],
                                    offset_ns != 0 ? std::optional(offset_ns) : std::nullopt);
  }
}

void AslWriter::WriteImu(std::span<const ImuSample> log) const {
  WriteSequenceFile(mav0_ / "imu0/data.csv", dataset::ImuTable(log));
}

void AslWriter::WriteGroundTruth(std::span<const StateEstimate> states) const {
  std::string text = dataset::GroundTruthHeader(dataset::kStateValues);
  for (const StateEstimate& row : states)
    text += dataset::GroundTruthRow(row.t_ns, row.state, dataset::kStateValues);
  const std::filesystem::path folder = mav0_ / "state_groundtruth_estimate0";
  WriteSequenceFile(folder / "data.csv", text);
  WriteSequenceFile(folder / "sensor.yaml", dataset::SensorYaml("visual-inertial", Pose()));
}

void AslWriter::WriteGroundTruth(const Trajectory& poses, const Eigen::Vector3d& marker_i_m) const {
  const size_t values = poses.has_orientations ? dataset::kPoseValues : dataset::kPositionValues;
  std::string text = dataset::GroundTruthHeader(values);
  for (const StampedPose& row : poses.poses)
    text += dataset::GroundTruthRow(row.t_ns, {row.T_w_i}, values);
  const std::filesystem::path folder = mav0_ / "state_groundtruth_estimate0";
  WriteSequenceFile(folder / "data.csv", text);
  WriteSequenceFile(folder / "sensor.yaml",
                    dataset::SensorYaml("pose", {Eigen::Matrix3d::Identity(), marker_i_m}));
}

std::filesystem::path AslWriter::ImageFile(size_t camera, int64_t t_ns) const {
  return mav0_ / CameraFolderName(camera) / fmt::format("data/{}.png", t_ns);
}

void AslWriter::WriteImages(const ImageFrame& frame) const {
  for (size_t i = 0; i < cameras_; ++i) {
    if (!frame.images[i].empty())
      WriteSequenceFile(ImageFile(i, frame.t_ns), dataset::EncodePng(frame.images[i]));
  }
}

void AslWriter::WriteImageIndex(std::span<const int64_t> stamps_ns) const {
  std::string text(dataset::kImageIndexHeader);
  for (const int64_t t_ns : stamps_ns) text += fmt::format("{0},{0}.png\n", t_ns);
  for (size_t i = 0; i < cameras_; ++i) {
    WriteSequenceFile(mav0_ / CameraFolderName(i) / "data.csv", text);
  }
}

}  // namespace rivio
