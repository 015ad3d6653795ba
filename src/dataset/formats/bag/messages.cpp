#include "dataset/formats/bag/messages.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/text/strings.h"
#include "dataset/formats/bag/byte_reader.h"

namespace rivio::dataset {
namespace {

constexpr size_t kCovarianceNumbers = 9;

/// ROS 1 packs fields end to end. CDR starts with four bytes that name its byte order, aligns each
/// number to its size, and ends each text with a NUL.
class FieldReader {
 public:
  FieldReader(Serialisation serialisation, ByteSpan bytes)
      : cdr_(serialisation == Serialisation::kCdr), reader_(bytes) {
    if (serialisation == Serialisation::kOther) throw MalformedRecord();
    if (!cdr_) return;
    const ByteSpan form = reader_.Take(kCdrHeaderBytes);
    // RTPS and XTypes each have a number for the second version.
    const int version_code = form[1] & ~1;
    is_second_version_ = version_code == 0x06 || version_code == 0x10;
    if (form[0] != 0 || (version_code != 0 && !is_second_version_)) throw MalformedRecord();
    big_endian_ = form[1] % 2 == 0;
  }

  template <typename Number>
  Number Read() {
    const size_t alignment = std::min<size_t>(sizeof(Number), is_second_version_ ? 4 : 8);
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

  /// Of a list of structures, before which the second version puts the list's size in bytes.
  uint32_t CountOfList() {
    if (is_second_version_) Read<uint32_t>();
    return Read<uint32_t>();
  }

  /// Three numbers and their covariance, whose first element is -1 if the sensor is absent.
  void ReadImuReading(std::span<double> reading) {
    ReadNumbers(reading);
    if (Read<double>() == -1) std::ranges::fill(reading, NAN);
    SkipNumbers(kCovarianceNumbers - 1);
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
  bool is_second_version_ = false;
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

std::optional<PoseCovariance> ReadPoseCovariance(FieldReader& reader) {
  PoseCovariance covariance;
  for (float& number : covariance) {
    const auto exact = reader.Read<double>();
    number = std::abs(exact) <= std::numeric_limits<float>::max() ? static_cast<float>(exact) : NAN;
  }
  const bool is_stated = std::ranges::any_of(covariance, [](float number) { return number != 0; });
  return is_stated ? std::optional(covariance) : std::nullopt;
}

MessageSummary ReadStamped(MessageKind kind, FieldReader& reader) {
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
      reader.SkipNumbers(4 + kCovarianceNumbers);
      reader.ReadImuReading(values.first(3));
      reader.ReadImuReading(values.subspan(3, 3));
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
      if (kind == MessageKind::kOdometry || kind == MessageKind::kEstimatedPose)
        summary.covariance = ReadPoseCovariance(reader);
      break;
    case MessageKind::kPoint:
      reader.ReadNumbers(values.first(3));
      break;
    case MessageKind::kSatelliteFix: {
      const bool has_fix = reader.Read<int8_t>() >= 0;
      reader.Read<uint16_t>();  // The satellite systems.
      reader.ReadNumbers(values.first(3));
      if (!has_fix) std::ranges::fill(values.first(3), NAN);
      break;
    }
    case MessageKind::kOther:
      break;
  }
  return summary;
}

/// A format reads "bayer_rggb8; png compressed", and then names what it was turned into, if
/// anything.
bool HoldsMosaic(std::string_view format) {
  const std::string text = Lower(format);
  const auto names = [&](const char* encoding) { return Contains(text, encoding); };
  return text.starts_with("bayer") && !names("compressed mono") && !names("compressed bgr") &&
         !names("compressed rgb");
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
  ReplaceAll(type, "::", "/");  // As omgidl schemas have it.
  ReplaceAll(type, "/msg/", "/");
  for (const auto& [name, kind] : kTypes) {
    if (type == name) return kind;
  }
  return kOther;
}

void Summarise(MessageKind kind, Serialisation serialisation, ByteSpan bytes,
               std::vector<MessageSummary>& summaries) {
  summaries.clear();
  FieldReader reader(serialisation, bytes);
  uint32_t count = kind == MessageKind::kTransformList ? reader.CountOfList() : 1;
  for (; count > 0; --count) summaries.push_back(ReadStamped(kind, reader));
}

StoredImage ImageOfMessage(MessageKind kind, Serialisation serialisation, ByteSpan bytes) {
  FieldReader reader(serialisation, bytes);
  reader.Header();
  if (kind == MessageKind::kCompressedImage) {
    const bool is_mosaic = HoldsMosaic(reader.Text());
    return {reader.Bytes(), std::nullopt, is_mosaic};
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
