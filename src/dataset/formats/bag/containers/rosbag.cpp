// ROS 1's bag format, version 2.0. A record is a header of named fields, and then data.

#include "common/text/strings.h"
#include "dataset/formats/bag/byte_reader.h"
#include "dataset/formats/bag/containers/chunked_container.h"

namespace rivio::dataset {
namespace {

constexpr size_t kLongestRosHeaderBytes = 1 << 20;

/// Each field is "name=value", after its length.
std::optional<ByteSpan> FindRosField(ByteSpan fields, std::string_view name) {
  for (ByteReader reader(fields); !reader.at_end();) {
    const ByteSpan field = reader.Take(reader.Read<uint32_t>());
    if (field.size() > name.size() && field[name.size()] == '=' &&
        ByteReader::AsText(field).starts_with(name)) {
      return field.subspan(name.size() + 1);
    }
  }
  return std::nullopt;
}

ByteSpan RosField(ByteSpan fields, std::string_view name) {
  if (const auto field = FindRosField(fields, name)) return *field;
  throw MalformedRecord();
}

int64_t RosTimeNs(ByteSpan time) {
  ByteReader reader(time);
  const int64_t seconds = reader.Read<uint32_t>();
  return seconds * 1'000'000'000 + reader.Read<uint32_t>();
}

class RosBag : public ChunkedContainer {
 public:
  explicit RosBag(BagFile file)
      : ChunkedContainer(std::move(file), std::string_view("#ROSBAG V2.0\n").size()) {}

 private:
  enum Op : uint8_t { kMessage = 2, kBagHeader = 3, kIndex = 4, kChunk = 5, kConnection = 7 };

  Record ReadRecord(ByteWindow& window, uint64_t offset) override {
    const size_t header_bytes = ByteReader(window.View(offset, 4)).Read<uint32_t>();
    if (header_bytes > kLongestRosHeaderBytes) throw MalformedRecord();
    ByteReader reader(window.View(offset + 4, header_bytes + 4));
    const ByteSpan header = reader.Take(header_bytes);
    const uint64_t data = offset + 8 + header_bytes;
    const uint64_t data_bytes = reader.Read<uint32_t>();
    const auto number = [&](std::string_view field) {
      return ByteReader(RosField(header, field)).Read<uint32_t>();
    };
    Record record = {data + data_bytes};
    switch (ByteReader(RosField(header, "op")).Read<uint8_t>()) {
      case kMessage: {
        const int64_t arrival_ns = RosTimeNs(RosField(header, "time"));
        record.content = Message{number("conn"), data};
        record.arrivals = {arrival_ns, arrival_ns};
        break;
      }
      case kBagHeader:
        RefuseEncrypted(header);
        if (const auto index = ByteReader(RosField(header, "index_pos")).Read<uint64_t>();
            index > 0 && index <= window.size()) {
          record.content = Closed();
        }
        break;
      case kIndex: {
        constexpr size_t kEntryBytes = 12;
        if (data_bytes < kEntryBytes) break;
        const int64_t first_ns = RosTimeNs(window.View(data, 8));
        record.arrivals = {first_ns, RosTimeNs(window.View(record.end - kEntryBytes, 8))};
        break;
      }
      case kChunk:
        record.content = Chunk{data, data_bytes, number("size"),
                               CheckedCodec(ByteReader::AsText(RosField(header, "compression")))};
        break;
      case kConnection: {
        if (data_bytes > kLongestRosHeaderBytes) throw MalformedRecord();
        Definition definition = {number("conn"),
                                 {.topic = {}, .type = {}, .serialisation = Serialisation::kRos1}};
        definition.channel.topic = ByteReader::AsText(RosField(header, "topic"));
        definition.channel.type =
            ByteReader::AsText(RosField(window.View(data, data_bytes), "type"));
        record.content = std::move(definition);
        break;
      }
      default:
        break;
    }
    return record;
  }

  void RefuseEncrypted(ByteSpan header) const {
    const auto encryptor = FindRosField(header, "encryptor");
    if (!encryptor || encryptor->empty() || Contains(ByteReader::AsText(*encryptor), "NoEncryptor"))
      return;
    throw DatasetError(name() + ": the bag is encrypted.", "Run `rosbag decrypt` on it.");
  }
};

}  // namespace

std::unique_ptr<Container> OpenRosBag(BagFile file) {
  return std::make_unique<RosBag>(std::move(file));
}

}  // namespace rivio::dataset
