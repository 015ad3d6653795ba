#pragma once

#include <cstdint>
#include <deque>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "dataset/io/disk_stream.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {

/// The last few chunks that were unpacked. Threads may share it.
class ChunkCache {
 public:
  using Bytes = std::vector<uint8_t>;

  /// `key` stands for the chunk. Threads that ask for the same one wait for the first to unpack it.
  std::shared_ptr<const Bytes> Get(const void* key, size_t size,
                                   const std::function<void(Bytes&)>& unpack);

 private:
  struct Entry {
    const void* key = nullptr;
    size_t size = 0;
    std::mutex mutex;
    bool unpacked = false;
    Bytes bytes;
  };

  std::shared_ptr<Entry> Find(const void* key, size_t size);

  std::mutex mutex_;
  std::deque<std::shared_ptr<Entry>> entries_;  ///< The last to be used comes first.
};

enum class Serialisation { kRos1, kCdr, kOther };

struct Channel {
  std::string topic;
  std::string type;
  Serialisation serialisation = Serialisation::kOther;
};

/// What a container needs to find a message again.
struct MessagePlace {
  uint64_t offset = 0;  ///< In the file or the unpacked chunk; or a row's number.
  uint32_t size = 0;
  int32_t chunk = -1;  ///< Negative unless it is packed.
};

class MessageSink {
 public:
  virtual ~MessageSink() = default;
  /// Returns the number by which the other methods know it.
  virtual size_t AddChannel(const Channel& channel) = 0;
  /// How much of the start of each message AddMessage needs.
  virtual size_t BytesWanted(size_t channel) const = 0;
  virtual void AddMessage(size_t channel, int64_t arrival_ns, ByteSpan start,
                          const MessagePlace& place) = 0;
};

struct TimeSpan {
  int64_t first_ns = 0;
  int64_t last_ns = 0;
};

/// One file of messages. Unless it must, it holds nothing open. Every method may throw
/// DatasetError.
class Container {
 public:
  virtual ~Container() = default;

  /// When the recorder got its messages, if that shows without unpacking any.
  virtual std::optional<TimeSpan> ArrivalSpan() = 0;
  /// Gives every message once, in the file's order. It trusts no index, so a file that was never
  /// closed is read like any other. What is lost to damage is said in `warnings`.
  virtual void Scan(MessageSink& sink, Warnings& warnings) = 0;
  /// After Scan, and from any thread. Valid until this thread's next call.
  virtual ByteSpan Read(const MessagePlace& place, ChunkCache& cache) const = 0;
};

/// By the file's content.
std::unique_ptr<Container> OpenContainer(const std::filesystem::path& file);

/// The bytes of a container: the user's file, or else an unpacked copy that has no name.
struct BagFile {
  std::filesystem::path path;
  std::string name;  ///< Of the user's file, for messages.
};

std::unique_ptr<Container> OpenRosBag(BagFile file);
std::unique_ptr<Container> OpenMcap(BagFile file);
/// With `keep_open`, the file may be removed as soon as this returns.
std::unique_ptr<Container> OpenSqliteBag(BagFile file, bool keep_open = false);
/// An MCAP file or a database that was compressed whole. Null if it holds neither.
std::unique_ptr<Container> OpenZstdBag(const BagFile& file);

/// The recorder can compress each message on its own. Replaces such a message with at most its
/// first `most_bytes`, and leaves any other. False if it is damaged.
bool UnpackMessage(size_t most_bytes, std::vector<uint8_t>& bytes);

Serialisation SerialisationNamed(std::string_view name);

/// Throws if one piece of `name` is too large, or all of them so far for a file of that size.
void CheckUnpackedSize(const std::string& name, uint64_t piece_bytes, uint64_t total_bytes,
                       uint64_t file_bytes);

[[noreturn]] void ThrowBagLimit(const std::string& name, const std::string& excess);
[[noreturn]] void ThrowChangedBag(const std::string& name);

}  // namespace rivio::dataset
