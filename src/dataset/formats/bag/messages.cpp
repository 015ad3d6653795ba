#include "dataset/formats/bag/messages.h"

#include "common/text/strings.h"
#include "dataset/formats/bag/byte_reader.h"
#include "geometry/geodesy.h"

namespace rivio::dataset {
namespace {

/// ROS 1 packs fields end to end. CDR starts with four bytes that name its byte order, aligns each
/// number to its size, and ends each text with a NUL.
class FieldReader {
 public:
  FieldReader(Serialisation serialisation, ByteSpan bytes)
      : cdr_(serialisation == Serialisation::kCdr), reader_(bytes) {
    if (!cdr_) return;
    const ByteSpan form = reader_.Take(kCdrHeaderBytes);
    const bool second_version = form[1] == 6 || form[1] == 7;
    if (form[0] != 0 || (form[1] > 1 && !second_version)) throw MalformedRecord();
    big_endian_ = form[1] % 2 == 0;
    widest_alignment_ = second_version ? 4 : 8;
  }

  template <typename Number>
  Number Read() {
    const size_t alignment = std::min(sizeof(Number), widest_alignment_);
    if (cdr_) reader_.Take((kCdrHeaderBytes - reader_.position()) % alignment);
    auto bytes = reader_.Read<std::array<uint8_t, sizeof(Number)>>();
    if (big_endian_) std::reverse(bytes.begin(), bytes.end());
    return std::bit_cast<Number>(bytes);
  }

  void ReadNumbers(std::span<double> numbers) {
    for (double& number : numbers) number = Read<double>();
  }

  void SkipNumbers(size_t count) {
    for (size_t i = 0; i < count; ++i) Read<double>();
  }

  ByteSpan Bytes() { return reader_.Take(Read<uint32_t>()); }

  std::string_view Text() {
    const std::string_view text = ByteReader::AsText(Bytes());
    return text.substr(0, text.find('\0'));
  }

  MessageSummary Header() {
    if (!cdr_) Read<uint32_t>();  // The sequence number.
    const int64_t seconds = cdr_ ? int64_t{Read<int32_t>()} : int64_t{Read<uint32_t>()};
    const int64_t stamp_ns = seconds * 1'000'000'000 + Read<uint32_t>();
    return {stamp_ns, Text()};
  }

 private:
  static constexpr size_t kCdrHeaderBytes = 4;

  bool cdr_;
  bool big_endian_ = false;
  size_t widest_alignment_ = 1;
  ByteReader reader_;
};

CameraInfo ReadCameraInfoFields(FieldReader& reader) {
  CameraInfo info;
  info.height = reader.Read<uint32_t>();
  info.width = reader.Read<uint32_t>();
  info.distortion_model = reader.Text();
  for (auto left = reader.Read<uint32_t>(); left > 0; --left)
    info.D.push_back(reader.Read<double>());
  reader.ReadNumbers(info.K);
  reader.ReadNumbers(info.R);
  reader.ReadNumbers(info.P);
  for (uint32_t& factor : info.binning) factor = reader.Read<uint32_t>();
  for (uint32_t& pixels : info.roi) pixels = reader.Read<uint32_t>();
  return info;
}

MessageSummary ReadStamped(MessageKind kind, FieldReader& reader) {
  constexpr size_t kCovariance = 9;
  MessageSummary summary = reader.Header();
  const std::span values(summary.values);
  switch (kind) {
    case MessageKind::kImage:
      reader.Read<uint32_t>();
      reader.Read<uint32_t>();
      [[fallthrough]];
    case MessageKind::kCompressedImage:
      summary.encoding = reader.Text();
      break;
    case MessageKind::kImu:
      reader.SkipNumbers(4 + kCovariance);
      reader.ReadNumbers(values.first(3));
      reader.SkipNumbers(kCovariance);
      reader.ReadNumbers(values.subspan(3, 3));
      break;
    case MessageKind::kCameraInfo:
      summary.camera_info = ReadCameraInfoFields(reader);
      break;
    case MessageKind::kOdometry:
    case MessageKind::kTransform:
    case MessageKind::kTransformList:
      summary.child_frame = reader.Text();
      [[fallthrough]];
    case MessageKind::kPose:
    case MessageKind::kEstimatedPose:
      reader.ReadNumbers(values);
      break;
    case MessageKind::kPoint:
      reader.ReadNumbers(values.first(3));
      break;
    case MessageKind::kSatelliteFix: {
      const bool has_fix = reader.Read<int8_t>() >= 0;
      reader.Read<uint16_t>();  // The satellite systems.
      reader.ReadNumbers(values.first(3));
      const Eigen::Vector3d point = EarthCentredOf(values[0], values[1], values[2]);
      for (int axis = 0; axis < 3; ++axis) values[axis] = has_fix ? point[axis] : NAN;
      break;
    }
    case MessageKind::kOther:
      break;
  }
  return summary;
}

}  // namespace

MessageKind KindOfChannel(const Channel& channel) {
  using enum MessageKind;
  static constexpr std::array<std::pair<std::string_view, MessageKind>, 12> kTypes = {{
      {"sensor_msgs/Image", kImage},
      {"sensor_msgs/CompressedImage", kCompressedImage},
      {"sensor_msgs/Imu", kImu},
      {"sensor_msgs/CameraInfo", kCameraInfo},
      {"geometry_msgs/PoseStamped", kPose},
      {"geometry_msgs/PoseWithCovarianceStamped", kEstimatedPose},
      {"nav_msgs/Odometry", kOdometry},
      {"geometry_msgs/TransformStamped", kTransform},
      {"geometry_msgs/PointStamped", kPoint},
      {"sensor_msgs/NavSatFix", kSatelliteFix},
      {"tf2_msgs/TFMessage", kTransformList},
      {"tf/tfMessage", kTransformList},
  }};
  std::string type = channel.type;
  ReplaceAll(type, "/msg/", "/");
  for (const auto& [name, kind] : kTypes) {
    if (type == name && channel.serialisation != Serialisation::kOther) return kind;
  }
  return kOther;
}

void Summarise(MessageKind kind, Serialisation serialisation, ByteSpan bytes,
               std::vector<MessageSummary>& summaries) {
  summaries.clear();
  FieldReader reader(serialisation, bytes);
  uint32_t count = kind == MessageKind::kTransformList ? reader.Read<uint32_t>() : 1;
  for (; count > 0; --count) summaries.push_back(ReadStamped(kind, reader));
}

StoredImage ImageOfMessage(MessageKind kind, Serialisation serialisation, ByteSpan bytes) {
  FieldReader reader(serialisation, bytes);
  reader.Header();
  if (kind == MessageKind::kCompressedImage) {
    reader.Text();
    return {reader.Bytes()};
  }
  RawLayout layout;
  layout.height = reader.Read<uint32_t>();
  layout.width = reader.Read<uint32_t>();
  layout.encoding = reader.Text();
  layout.big_endian = reader.Read<uint8_t>() != 0;
  layout.row_bytes = reader.Read<uint32_t>();
  return {reader.Bytes(), layout};
}

}  // namespace rivio::dataset
