#include "dataset/formats/asl/asl_writer.h"

#include <fmt/core.h>

#include "common/files/atomic_file.h"
#include "common/time.h"
#include "dataset/formats/asl/asl_files.h"
#include "dataset/images/image_codec.h"
#include "rivio/dataset/tracks_file.h"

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
  dataset::WriteGroundTruthFolder(mav0_, AsIndexed(states), dataset::kStateValues,
                                  "visual-inertial", Eigen::Vector3d::Zero());
}

void AslWriter::WriteGroundTruth(const Trajectory& poses, const Eigen::Vector3d& marker_i_m) const {
  const size_t values = poses.has_orientations ? dataset::kPoseValues : dataset::kPositionValues;
  const auto row = [&](size_t i) {
    return StateEstimate{poses.poses[i].t_ns, {poses.poses[i].T_w_i}};
  };
  dataset::WriteGroundTruthFolder(mav0_, {poses.poses.size(), row}, values, "pose", marker_i_m);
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

void AslWriter::WriteTracks(const std::function<bool(TrackedFrame&)>& next) const {
  AtomicFile file(mav0_ / "tracks.csv");
  file.Write(kTracksHeader);
  std::string rows;
  for (TrackedFrame frame; next(frame); rows.clear()) {
    AppendTracks(frame, 0, rows);
    file.Write(rows);
  }
  file.Commit();
}

}  // namespace rivio
