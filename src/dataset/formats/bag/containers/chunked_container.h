#pragma once

#include <map>
#include <variant>

#include "dataset/formats/bag/containers/container.h"
#include "dataset/io/decompress.h"

namespace rivio::dataset {

/// What ROS 1 bags and MCAP share: a run of records, of which some are chunks of further records.
class ChunkedContainer : public Container {
 public:
  ChunkedContainer(BagFile file, uint64_t first_record);

  std::optional<TimeSpan> ArrivalSpan() override;
  void Scan(MessageSink& sink, Warnings& warnings) override;
  ByteSpan Read(const MessagePlace& place, ChunkCache& cache) const override;

 protected:
  struct Chunk {
    uint64_t offset = 0;
    uint64_t packed_bytes = 0;
    uint64_t unpacked_bytes = 0;
    Codec codec = Codec::kNone;
    uint32_t crc = 0;  ///< Of the unpacked bytes; zero if there is none.
  };
  struct Message {
    uint32_t channel = 0;
    uint64_t offset = 0;  ///< It ends where the record does.
  };
  struct Definition {
    uint32_t id = 0;
    Channel channel;
  };
  /// Shows that the recorder closed the file.
  struct Closed {};

  struct Record {
    uint64_t end = 0;
    std::variant<std::monostate, Chunk, Message, Definition, Closed> content = {};
    std::optional<TimeSpan> arrivals = std::nullopt;  ///< Always set for a message.
  };

  /// The record's end is after `offset`, but may be past the window's. Throws MalformedRecord.
  virtual Record ReadRecord(ByteWindow& window, uint64_t offset) = 0;

  /// Throws DatasetError for one that is unknown.
  Codec CheckedCodec(std::string_view codec) const;
  const std::string& name() const { return name_; }

 private:
  /// Calls `visit` for each record, and returns where the first that is not whole starts. A chunk
  /// that is cut short is visited too.
  uint64_t Walk(ByteWindow& window, uint64_t begin, uint64_t end,
                const std::function<void(const Record&)>& visit);
  /// False if some of it is lost, other than to the end of the file.
  bool ScanChunk(ByteWindow& file, const Chunk& chunk, MessageSink& sink,
                 ChunkCache::Bytes& buffer);
  void Deliver(const Record& record, ByteWindow& window, int32_t chunk, MessageSink& sink);
  static bool HasSoundCrc(ByteWindow& file, const Chunk& chunk);
  static bool Unpack(ByteSpan packed, const Chunk& chunk, Checksums checksums,
                     ChunkCache::Bytes& bytes);

  std::filesystem::path file_;
  std::string name_;
  uint64_t first_record_;
  std::vector<Chunk> packed_chunks_;
  std::map<uint32_t, size_t> channels_;  ///< From the file's numbers to the sink's.
  size_t orphans_ = 0;
  uint64_t file_bytes_ = 0;
  uint64_t unpacked_message_bytes_ = 0;  ///< Of those that are compressed on their own.
};

}  // namespace rivio::dataset
