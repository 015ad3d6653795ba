// ROS 2's older container: the tables `topics` and `messages` of an SQLite database.

#include <fmt/core.h>
#include <sqlite3.h>

#include <map>
#include <mutex>

#include "common/text/strings.h"
#include "dataset/formats/bag/containers/container.h"
#include "dataset/input_limits.h"
#include "dataset/io/decompress.h"

namespace rivio::dataset {
namespace {

/// A recorder that was killed leaves its latest messages in SQLite's write-ahead log.
uint64_t BytesOfLog(const std::filesystem::path& file) {
  std::error_code missing;
  const uint64_t bytes = std::filesystem::file_size(file.string() + "-wal", missing);
  return missing ? 0 : bytes;
}

/// A read-only connection that takes no lock and leaves no file beside the database.
class BagDatabase {
 public:
  using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

  explicit BagDatabase(const BagFile& file) : name_(file.name) {
    std::string uri =
        "file://" + PercentEncoded(std::filesystem::absolute(file.path).string(), "/");
    const bool has_log = BytesOfLog(file.path) > 0;
    uri += has_log ? "?vfs=unix-none" : "?immutable=1";
    sqlite3* opened = nullptr;
    const int status =
        sqlite3_open_v2(uri.c_str(), &opened, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
    connection_.reset(opened);
    if (status != SQLITE_OK) Refuse();
    // The file is not trusted to run queries of its own.
    sqlite3_db_config(opened, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
    sqlite3_db_config(opened, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
    // This lets a file be shorter than its header says.
    sqlite3_db_config(opened, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, nullptr);
    sqlite3_limit(opened, SQLITE_LIMIT_LENGTH, static_cast<int>(kMebibyte));
    if (!has_log) return;
    // The log is then indexed in memory, and never written back.
    sqlite3_db_config(opened, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
    sqlite3_exec(opened, "PRAGMA locking_mode=EXCLUSIVE", nullptr, nullptr, nullptr);
  }

  Statement Prepare(const char* query) const {
    sqlite3_stmt* statement = nullptr;
    if (sqlite3_prepare_v2(connection_.get(), query, -1, &statement, nullptr) != SQLITE_OK)
      Refuse();
    return {statement, &sqlite3_finalize};
  }

  /// Moves to a message, and returns its size.
  std::optional<size_t> Seek(int64_t row) {
    if (!blob_ || sqlite3_blob_reopen(blob_.get(), row) != SQLITE_OK) {
      sqlite3_blob* opened = nullptr;
      sqlite3_blob_open(connection_.get(), "main", "messages", "data", row, 0, &opened);
      blob_.reset(opened);
    }
    return blob_ ? std::optional<size_t>(sqlite3_blob_bytes(blob_.get())) : std::nullopt;
  }

  /// Replaces `bytes` with the first `count` of that message.
  bool ReadStart(size_t count, std::vector<uint8_t>& bytes) const {
    bytes.resize(count);
    return count == 0 ||
           sqlite3_blob_read(blob_.get(), bytes.data(), static_cast<int>(count), 0) == SQLITE_OK;
  }

  [[noreturn]] void Refuse() const {
    throw DatasetError(fmt::format("{}: cannot be read as a ROS 2 bag: {}.", name_,
                                   Printable(sqlite3_errmsg(connection_.get()))),
                       "Is it the right file? If it is damaged, try sqlite3's .recover command.");
  }

 private:
  std::string name_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_{nullptr, &sqlite3_close};
  std::unique_ptr<sqlite3_blob, int (*)(sqlite3_blob*)> blob_{nullptr, &sqlite3_blob_close};
};

class SqliteBag : public Container {
 public:
  SqliteBag(BagFile file, bool keep_open)
      : file_(std::move(file)),
        file_bytes_(DiskStream(file_.path).size_hint() + BytesOfLog(file_.path)) {
    // Each new connection would read the whole log again.
    if (keep_open || BytesOfLog(file_.path) > 0) kept_ = std::make_shared<BagDatabase>(file_);
  }

  std::optional<TimeSpan> ArrivalSpan() override {
    const std::shared_ptr<BagDatabase> database = Connect();
    const auto row = database->Prepare(
        "SELECT (SELECT min(timestamp) FROM messages), (SELECT max(timestamp) FROM messages)");
    if (sqlite3_step(row.get()) != SQLITE_ROW || sqlite3_column_type(row.get(), 0) == SQLITE_NULL) {
      return std::nullopt;
    }
    return TimeSpan{ArrivalIn(row.get(), 0), ArrivalIn(row.get(), 1)};
  }

  void Scan(MessageSink& sink, Warnings& warnings) override {
    const std::shared_ptr<BagDatabase> connection = Connect();
    BagDatabase& database = *connection;
    const std::map<int64_t, size_t> channels = AddChannels(database, sink);
    const auto rows =
        database.Prepare("SELECT rowid, topic_id, timestamp FROM messages ORDER BY rowid");
    uint64_t total_bytes = 0;
    std::vector<uint8_t> start;
    bool whole = true;
    int status = SQLITE_ROW;
    // Damaged pages may lead in a circle, but rows only ever rise.
    for (std::optional<int64_t> last; (status = sqlite3_step(rows.get())) == SQLITE_ROW;) {
      const int64_t row = sqlite3_column_int64(rows.get(), 0);
      if (last && row <= *last) break;
      last = row;
      const auto channel = channels.find(sqlite3_column_int64(rows.get(), 1));
      const size_t wanted = channel != channels.end() ? sink.BytesWanted(channel->second) : 0;
      const std::optional<size_t> size = wanted > 0 ? database.Seek(row) : 0;
      if (channel == channels.end() || !size ||
          !database.ReadStart(std::min(*size, wanted), start)) {
        whole = false;
        continue;
      }
      const std::optional<uint64_t> unpacked = ZstdContentSize(start);
      total_bytes += unpacked.value_or(0);
      CheckUnpackedSize(file_.name, std::max<uint64_t>(*size, unpacked.value_or(0)), total_bytes,
                        file_bytes_);
      if (unpacked && !(database.ReadStart(*size, start) && UnpackMessage(wanted, start)))
        start.clear();
      sink.AddMessage(channel->second, ArrivalIn(rows.get(), 2), start,
                      {static_cast<uint64_t>(row), static_cast<uint32_t>(*size)});
    }
    if (!whole || status != SQLITE_DONE) {
      warnings.push_back(
          {file_.name + ": it is cut short or damaged, and was read as far as it goes.",
           "Check that the recorder finished, and that the file was copied whole."});
    }
  }

  ByteSpan Read(const MessagePlace& place, ChunkCache& /*cache*/) const override {
    thread_local std::vector<uint8_t> buffer;
    std::unique_lock lock(kept_mutex_, std::defer_lock);
    if (kept_) lock.lock();
    const std::shared_ptr<BagDatabase> database = Connect();
    if (database->Seek(static_cast<int64_t>(place.offset)) != place.size ||
        !database->ReadStart(place.size, buffer) || !UnpackMessage(kMaxBagChunkBytes, buffer)) {
      ThrowChangedBag(file_.name);
    }
    return buffer;
  }

 private:
  static int64_t ArrivalIn(sqlite3_stmt* row, int column) {
    return std::clamp<int64_t>(sqlite3_column_int64(row, column), 0, int64_t{1} << 62);
  }

  std::map<int64_t, size_t> AddChannels(const BagDatabase& database, MessageSink& sink) const {
    const auto rows = database.Prepare("SELECT id, name, type, serialization_format FROM topics");
    const auto text = [&](int column) {
      const auto* letters = reinterpret_cast<const char*>(sqlite3_column_text(rows.get(), column));
      return std::string(letters != nullptr ? letters : "");
    };
    std::map<int64_t, size_t> channels;
    int status = SQLITE_ROW;
    for (size_t count = 0; (status = sqlite3_step(rows.get())) == SQLITE_ROW; ++count) {
      if (count == kMaxBagTopics) {
        ThrowBagLimit(file_.name,
                      fmt::format("it has more topics than the limit of {}", kMaxBagTopics));
      }
      channels[sqlite3_column_int64(rows.get(), 0)] =
          sink.AddChannel({text(1), text(2), SerialisationNamed(text(3))});
    }
    if (status != SQLITE_DONE) database.Refuse();
    return channels;
  }

  std::shared_ptr<BagDatabase> Connect() const {
    return kept_ ? kept_ : std::make_shared<BagDatabase>(file_);
  }

  BagFile file_;
  uint64_t file_bytes_;
  std::shared_ptr<BagDatabase> kept_;
  mutable std::mutex kept_mutex_;
};

}  // namespace

std::unique_ptr<Container> OpenSqliteBag(BagFile file, bool keep_open) {
  return std::make_unique<SqliteBag>(std::move(file), keep_open);
}

}  // namespace rivio::dataset
