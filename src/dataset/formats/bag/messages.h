#pragma once

#include <array>
#include <string>
#include <vector>

#include "dataset/formats/bag/containers/container.h"
#include "dataset/images/stored_image.h"

// The ROS messages that rivio reads. Every decoder throws MalformedRecord.
namespace rivio::dataset {

enum class MessageKind {
  kOther,
  kImage,
  kCompressedImage,
  kImu,
  kCameraInfo,
  kPose,           ///< PoseStamped.
  kEstimatedPose,  ///< PoseWithCovarianceStamped.
  kOdometry,
  kTransform,
  kPoint,
  kSatelliteFix,   ///< NavSatFix: latitude, longitude and altitude, all NaN without a fix.
  kTransformList,  ///< As on /tf.
};

MessageKind KindOfChannel(const Channel& channel);

/// The gyroscope and then the accelerometer; or a position and then a quaternion with w last.
using MessageValues = std::array<double, 7>;

/// By rows, with the position first.
using PoseCovariance = std::array<float, 36>;

struct CameraInfo {
  uint32_t width = 0;
  uint32_t height = 0;
  std::string distortion_model;
  std::vector<double> D;
  std::array<double, 9> K{};
  std::array<double, 9> R{};
  std::array<double, 12> P{};
  std::array<uint32_t, 2> binning{};  ///< Along x and y.
  std::array<uint32_t, 4> roi{};      ///< Its x_offset, y_offset, height and width.
};

/// What is kept of a message. Its texts point into the message's bytes.
struct MessageSummary {
  int64_t stamp_ns = 0;
  std::string_view frame;
  std::string_view child_frame = {};
  std::string_view encoding = {};  ///< Of an image, or the format of a compressed one.
  MessageValues values = {};
  std::optional<CameraInfo> camera_info = std::nullopt;
  std::optional<PoseCovariance> covariance = std::nullopt;  ///< Absent where it is all zeros.
};

/// Replaces `summaries` with one, or with one for each transform of a list. An image's pixels need
/// not be there.
void Summarise(MessageKind kind, Serialisation serialisation, ByteSpan bytes,
               std::vector<MessageSummary>& summaries);

/// It points into `bytes`.
StoredImage ImageOfMessage(MessageKind kind, Serialisation serialisation, ByteSpan bytes);

}  // namespace rivio::dataset
