#include "dataset/formats/bag/containers/chunked_container.h"

#include <fmt/core.h>
#include <libdeflate.h>

#include "common/text/display.h"
#include "common/text/strings.h"
#include "dataset/formats/bag/byte_reader.h"
#include "dataset/input_limits.h"

namespace rivio::dataset {

ChunkedContainer::ChunkedContainer(BagFile file, uint64_t first_record)
    : file_(std::move(file.path)), name_(std::move(file.name)), first_record_(first_record) {}

Codec ChunkedContainer::CheckedCodec(std::string_view codec) const {
  if (const std::optional<Codec> known = CodecNamed(codec)) return *known;
  throw DatasetError(fmt::format("{}: a chunk is compressed with {}, and not lz4, zstd or bz2.",
                                 name_, Quoted(codec)),
                     "Write the bag again with one of those, or with none.");
}

uint64_t ChunkedContainer::Walk(ByteWindow& window, uint64_t begin, uint64_t end,
                                const std::function<void(const Record&)>& visit) {
  uint64_t offset = begin;
  while (offset < end) {
    Record record;
    try {
      record = ReadRecord(window, offset);
    } catch (const MalformedRecord&) {
      break;
    }
    if (record.end <= end || std::holds_alternative<Chunk>(record.content)) visit(record);
    if (record.end > end) break;
    offset = record.end;
  }
  return offset;
}

std::optional<TimeSpan> ChunkedContainer::ArrivalSpan() {
  std::optional<TimeSpan> span;
  ByteWindow file(file_);
  Walk(file, first_record_, file.size(), [&](const Record& record) {
    if (!record.arrivals) return;
    if (!span) span = record.arrivals;
    span = {std::min(span->first_ns, record.arrivals->first_ns),
            std::max(span->last_ns, record.arrivals->last_ns)};
  });
  return span;
}

void ChunkedContainer::Scan(MessageSink& sink, Warnings& warnings) {
  ByteWindow file(file_);
  file_bytes_ = file.size();
  // A first pass refuses what is past the limits before anything is unpacked. It also finds the
  // channels that are repeated at the end, in case the chunk that first names one is damaged.
  uint64_t total_bytes = 0;
  bool closed = false;
  Walk(file, first_record_, file.size(), [&](const Record& record) {
    closed |= std::holds_alternative<Closed>(record.content);
    if (std::holds_alternative<Definition>(record.content)) Deliver(record, file, -1, sink);
    const auto* chunk = std::get_if<Chunk>(&record.content);
    if (chunk == nullptr || chunk->codec == Codec::kNone) return;
    total_bytes += chunk->unpacked_bytes;
    CheckUnpackedSize(name_, std::max(chunk->packed_bytes, chunk->unpacked_bytes), total_bytes,
                      file.size());
  });

  size_t damaged_chunks = 0;
  ChunkCache::Bytes buffer;
  const uint64_t end = Walk(file, first_record_, file.size(), [&](const Record& record) {
    const auto* chunk = std::get_if<Chunk>(&record.content);
    if (chunk == nullptr) return Deliver(record, file, -1, sink);
    if (!ScanChunk(file, *chunk, sink, buffer)) ++damaged_chunks;
  });
  constexpr const char* kCure =
      "Check that the recorder finished, and that the file was copied whole.";
  if (end < file.size()) {
    warnings.push_back(
        {fmt::format(
             "{}: it is cut short or damaged after byte {} of {}, and was read as far as it goes.",
             name_, end, file.size()),
         kCure});
  } else if (!closed) {
    warnings.push_back({name_ + ": it lacks its index, as a bag that is cut short does, and was "
                                "read as far as it goes.",
                        kCure});
  }
  if (damaged_chunks > 0) {
    warnings.push_back({fmt::format("{}: skipped what is lost of {}.", name_,
                                    CountOf(damaged_chunks, "damaged chunk")),
                        kCure});
  }
  if (orphans_ > 0) {
    warnings.push_back(
        {fmt::format("{}: skipped {} of no known topic.", name_, CountOf(orphans_, "message")),
         kCure});
  }
}

bool ChunkedContainer::ScanChunk(ByteWindow& file, const Chunk& chunk, MessageSink& sink,
                                 ChunkCache::Bytes& buffer) {
  const uint64_t end = chunk.offset + chunk.packed_bytes;
  const bool cut_short = end > file.size();
  if (chunk.codec == Codec::kNone) {
    if (!cut_short && !HasSoundCrc(file, chunk)) return false;
    const auto deliver = [&](const Record& record) { Deliver(record, file, -1, sink); };
    return Walk(file, chunk.offset, std::min(end, file.size()), deliver) == end || cut_short;
  }
  if (!Unpack(file.View(chunk.offset, chunk.packed_bytes), chunk, Checksums::kVerify, buffer))
    return false;
  const auto index = static_cast<int32_t>(packed_chunks_.size());
  packed_chunks_.push_back(chunk);
  ByteWindow unpacked(buffer);
  const auto deliver = [&](const Record& record) { Deliver(record, unpacked, index, sink); };
  return Walk(unpacked, 0, buffer.size(), deliver) == buffer.size() || cut_short;
}

bool ChunkedContainer::HasSoundCrc(ByteWindow& file, const Chunk& chunk) {
  if (chunk.crc == 0) return true;
  uint32_t crc = 0;
  for (uint64_t done = 0; done < chunk.packed_bytes; done += kMebibyte) {
    const ByteSpan piece =
        file.View(chunk.offset + done, std::min(kMebibyte, chunk.packed_bytes - done));
    crc = libdeflate_crc32(crc, piece.data(), piece.size());
  }
  return crc == chunk.crc;
}

bool ChunkedContainer::Unpack(ByteSpan packed, const Chunk& chunk, Checksums checksums,
                              ChunkCache::Bytes& bytes) {
  bytes.resize(chunk.unpacked_bytes);
  const std::optional<size_t> size = Decompress(chunk.codec, packed, bytes, checksums);
  bytes.resize(size.value_or(0));
  if (!size || packed.size() < chunk.packed_bytes) return size.has_value();
  return *size == chunk.unpacked_bytes &&
         (chunk.crc == 0 || checksums == Checksums::kSkip ||
          libdeflate_crc32(0, bytes.data(), bytes.size()) == chunk.crc);
}

void ChunkedContainer::Deliver(const Record& record, ByteWindow& window, int32_t chunk,
                               MessageSink& sink) {
  if (const auto* definition = std::get_if<Definition>(&record.content)) {
    if (channels_.size() > kMaxBagTopics) {
      ThrowBagLimit(name_, fmt::format("it has more channels than the limit of {}", kMaxBagTopics));
    }
    channels_[definition->id] = sink.AddChannel(definition->channel);
  }
  const auto* message = std::get_if<Message>(&record.content);
  if (message == nullptr) return;
  const auto channel = channels_.find(message->channel);
  if (channel == channels_.end()) {
    ++orphans_;
    return;
  }
  const uint64_t size = record.end - message->offset;
  const size_t wanted = sink.BytesWanted(channel->second);
  if (wanted > 0) CheckUnpackedSize(name_, size, 0, 0);
  ByteSpan start = window.View(message->offset, std::min<uint64_t>(size, wanted));
  std::vector<uint8_t> unpacked;
  if (const std::optional<uint64_t> unpacked_bytes = ZstdContentSize(start)) {
    unpacked_message_bytes_ += *unpacked_bytes;
    CheckUnpackedSize(name_, *unpacked_bytes, unpacked_message_bytes_, file_bytes_);
    const ByteSpan packed = window.View(message->offset, size);
    unpacked.assign(packed.begin(), packed.end());
    start = UnpackMessage(wanted, unpacked) ? unpacked : ByteSpan();
  }
  sink.AddMessage(channel->second, record.arrivals->first_ns, start,
                  {message->offset, static_cast<uint32_t>(size), chunk});
}

ByteSpan ChunkedContainer::Read(const MessagePlace& place, ChunkCache& cache) const {
  thread_local std::vector<uint8_t> buffer;
  const auto read = [&](uint64_t offset, size_t count) -> ByteSpan {
    if (buffer.size() < count) buffer.resize(count);
    DiskStream stream(file_, name_, offset, count);
    return {buffer.data(), stream.Read({reinterpret_cast<char*>(buffer.data()), count})};
  };
  const auto message_in_buffer = [&]() -> ByteSpan {
    if (!ZstdContentSize({buffer.data(), place.size})) return {buffer.data(), place.size};
    buffer.resize(place.size);
    if (!UnpackMessage(kMaxBagChunkBytes, buffer)) ThrowChangedBag(name_);
    return buffer;
  };
  if (place.chunk < 0) {
    if (read(place.offset, place.size).size() < place.size) ThrowChangedBag(name_);
    return message_in_buffer();
  }
  const Chunk& chunk = packed_chunks_[place.chunk];
  const auto unpacked = cache.Get(&chunk, chunk.unpacked_bytes, [&](ChunkCache::Bytes& bytes) {
    if (!Unpack(read(chunk.offset, chunk.packed_bytes), chunk, Checksums::kSkip, bytes))
      ThrowChangedBag(name_);
  });
  if (place.offset + place.size > unpacked->size()) ThrowChangedBag(name_);
  if (buffer.size() < place.size) buffer.resize(place.size);
  std::copy_n(unpacked->data() + place.offset, place.size, buffer.data());
  return message_in_buffer();
}

}  // namespace rivio::dataset
