#include "dataset/io/seekable_inflater.h"

#include <gtest/gtest.h>
#include <zlib.h>

#include <algorithm>
#include <random>
#include <string>

namespace rivio::dataset {
namespace {

std::string RandomBytes(size_t count, unsigned alphabet, std::mt19937& random) {
  std::string bytes(count, '\0');
  for (char& byte : bytes) byte = static_cast<char>(random() % alphabet);
  return bytes;
}

class DeflatedBytes {
 public:
  DeflatedBytes(std::string plain, int strategy) : plain_(std::move(plain)) {
    z_stream stream = {};
    deflateInit2(&stream, 1, Z_DEFLATED, -MAX_WBITS, 8, strategy);
    packed_.resize(deflateBound(&stream, plain_.size()));
    stream.next_in = reinterpret_cast<Bytef*>(plain_.data());
    stream.avail_in = static_cast<uInt>(plain_.size());
    stream.next_out = reinterpret_cast<Bytef*>(packed_.data());
    stream.avail_out = static_cast<uInt>(packed_.size());
    EXPECT_EQ(deflate(&stream, Z_FINISH), Z_STREAM_END);
    packed_.resize(stream.total_out);
    deflateEnd(&stream);
  }

  std::string& packed() { return packed_; }
  uint64_t size() const { return plain_.size(); }
  uint32_t crc() const { return crc32_z(0, reinterpret_cast<const Bytef*>(plain_.data()), size()); }

  ReadAt Reader() const {
    return [this](uint64_t offset, std::span<char> out) {
      return offset < packed_.size() ? packed_.copy(out.data(), out.size(), offset) : 0;
    };
  }
  std::shared_ptr<const InflateIndex> Index() const {
    return IndexDeflateStream(Reader(), size(), crc());
  }

  void ExpectReadsAnywhere(const std::shared_ptr<const InflateIndex>& index) const {
    const ReadAt read = InflateAnywhere(Reader(), index);
    std::vector<uint64_t> offsets = {size() - 5, size()};
    std::mt19937 random(7);
    for (const InflateIndex::Place& place : index->places) {
      offsets.insert(offsets.end(), {place.offset, random() % size()});
    }
    std::ranges::shuffle(offsets, random);
    for (const uint64_t offset : offsets) {
      std::string bytes(40'000, '\0');
      bytes.resize(read(offset, bytes));
      ASSERT_TRUE(bytes == plain_.substr(offset, 40'000)) << offset;
    }
  }

 private:
  std::string plain_;
  std::string packed_;
};

std::ptrdiff_t CountSaved(const InflateIndex& index) {
  return std::ranges::count_if(index.places,
                               [](const auto& place) { return place.saved != nullptr; });
}

TEST(SeekableInflater, NeedsNoWindowsForDataThatWasCompressedBefore) {
  std::mt19937 random(1);
  const DeflatedBytes data(RandomBytes(3'000'000, 256, random), Z_DEFAULT_STRATEGY);
  const auto index = data.Index();
  ASSERT_TRUE(index);
  EXPECT_GT(index->places.size(), 15);
  EXPECT_EQ(CountSaved(*index), 0);
  data.ExpectReadsAnywhere(index);
}

TEST(SeekableInflater, TakesUpBlocksThatStartWithinAByte) {
  std::mt19937 random(2);
  const DeflatedBytes data(RandomBytes(2'000'000, 20, random), Z_HUFFMAN_ONLY);
  const auto index = data.Index();
  ASSERT_TRUE(index);
  EXPECT_TRUE(
      std::ranges::any_of(index->places, [](const auto& p) { return p.packed_bit % 8 != 0; }));
  data.ExpectReadsAnywhere(index);
}

TEST(SeekableInflater, SavesWindowsWhereTheDataRefersBack) {
  std::mt19937 random(3);
  const DeflatedBytes data(RandomBytes(2'500'000, 4, random) + RandomBytes(500'000, 256, random) +
                               std::string(1'500'000, 'a'),
                           Z_DEFAULT_STRATEGY);
  const auto index = data.Index();
  ASSERT_TRUE(index);
  EXPECT_EQ(CountSaved(*index), 3);
  data.ExpectReadsAnywhere(index);
}

TEST(SeekableInflater, RefusesAStreamThatIsNotAsDeclared) {
  std::mt19937 random(4);
  DeflatedBytes data(RandomBytes(300'000, 256, random), Z_DEFAULT_STRATEGY);
  EXPECT_FALSE(IndexDeflateStream(data.Reader(), 1000, data.crc()));
  EXPECT_FALSE(IndexDeflateStream(data.Reader(), data.size() + 1, data.crc()));
  data.packed()[200'000] ^= 1;
  EXPECT_FALSE(data.Index());
  data.packed().resize(100'000);
  EXPECT_FALSE(data.Index());
}

}  // namespace
}  // namespace rivio::dataset
