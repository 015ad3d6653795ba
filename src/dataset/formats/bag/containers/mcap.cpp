// MCAP, version 0. A record is an opcode, a length of eight bytes, and that much content.

#include <limits>

#include "dataset/formats/bag/byte_reader.h"
#include "dataset/formats/bag/containers/chunked_container.h"

namespace rivio::dataset {
namespace {

class Mcap : public ChunkedContainer {
 public:
  explicit Mcap(BagFile file) : ChunkedContainer(std::move(file), kMagicBytes) {}

 private:
  static constexpr size_t kMagicBytes = 8;
  static constexpr size_t kPrefixBytes = 9;
  enum Op : uint8_t {
    kInvalid = 0,
    kFooter = 2,
    kSchema = 3,
    kChannel = 4,
    kMessage = 5,
    kChunk = 6
  };

  /// For lengths and times, which are added to and subtracted from.
  static int64_t ReadLong(ByteReader& reader) {
    const auto value = reader.Read<uint64_t>();
    if (value > std::numeric_limits<int64_t>::max() / 2) throw MalformedRecord();
    return static_cast<int64_t>(value);
  }

  Record ReadRecord(ByteWindow& window, uint64_t offset) override {
    ByteReader prefix(window.View(offset, kPrefixBytes));
    const auto op = prefix.Read<uint8_t>();
    const auto length = static_cast<uint64_t>(ReadLong(prefix));
    const uint64_t start = offset + kPrefixBytes;
    // All that is needed of any record is near its start.
    constexpr uint64_t kEnoughBytes = 2048;
    ByteReader reader(window.View(start, std::min(length, kEnoughBytes)));
    Record record = {start + length};
    switch (op) {
      case kInvalid:
        throw MalformedRecord();
      case kFooter:
        record.end += kMagicBytes;
        record.content = Closed();
        break;
      case kSchema: {
        const auto id = reader.Read<uint16_t>();
        types_[id] = reader.Text();
        break;
      }
      case kChannel: {
        const auto id = reader.Read<uint16_t>();
        const auto schema = reader.Read<uint16_t>();
        // The summary may repeat a channel without its schema, which a chunk then gives.
        if (schema != 0 && !types_.contains(schema)) break;
        const std::string topic(reader.Text());
        record.content = Definition{id, {topic, types_[schema], SerialisationNamed(reader.Text())}};
        break;
      }
      case kMessage: {
        const auto channel = reader.Read<uint16_t>();
        reader.Take(4);  // The sequence number.
        const int64_t arrival_ns = ReadLong(reader);
        reader.Take(8);  // The time of publishing.
        record.content = Message{channel, start + reader.position()};
        record.arrivals = {arrival_ns, arrival_ns};
        break;
      }
      case kChunk: {
        const TimeSpan arrivals = {ReadLong(reader), ReadLong(reader)};
        if (arrivals.last_ns != 0) record.arrivals = arrivals;
        Chunk chunk;
        chunk.unpacked_bytes = reader.Read<uint64_t>();
        chunk.crc = reader.Read<uint32_t>();
        chunk.codec = CheckedCodec(reader.Text());
        chunk.packed_bytes = ReadLong(reader);
        chunk.offset = start + reader.position();
        if (chunk.offset + chunk.packed_bytes > record.end) throw MalformedRecord();
        record.content = chunk;
        break;
      }
      default:
        break;
    }
    return record;
  }

  std::map<uint16_t, std::string> types_;
};

}  // namespace

std::unique_ptr<Container> OpenMcap(BagFile file) {
  return std::make_unique<Mcap>(std::move(file));
}

}  // namespace rivio::dataset
