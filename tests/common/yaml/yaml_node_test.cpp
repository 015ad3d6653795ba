#include "common/yaml/yaml_node.h"

#include <gmock/gmock.h>

namespace rivio {
namespace {

TEST(YamlNode, ReadsNumbersInEveryShapeOfMatrix) {
  const YamlNode root(
      "flat: &four [1, 2, 3, 4]\nrows: [[1, 2], [3, 4]]\nopencv: {rows: 2, data: *four}\n", "a");
  for (const char* key : {"flat", "rows", "opencv"}) {
    EXPECT_THAT(root[key].Numbers(), testing::ElementsAre(1, 2, 3, 4));
  }
  EXPECT_EQ(YamlNode(R"({"a":{"b":2.5}})", "a.json")["a"]["b"].Number(), 2.5);
}

TEST(YamlNode, NamesTheNearestLineOfAnAbsentKey) {
  const YamlNode root("a: 1\nb:\n  c: 2\n", "a.yaml");
  EXPECT_THAT([&] { root["b"]["d"]["e"].Number(); },
              testing::ThrowsMessage<YamlError>(testing::StartsWith("a.yaml:3: b.d.e: the key")));
}

TEST(YamlNode, TakesItsOwnKeysBeforeMergedOnesAndThoseInOrder) {
  const YamlNode root("a: &a {x: 1, y: 1}\nb: &b {<<: {z: 2}, y: 2}\nc: {<<: [*a, *b], x: 3}", "a");
  EXPECT_EQ(root["c"]["x"].Number(), 3);
  EXPECT_EQ(root["c"]["y"].Number(), 1);
  EXPECT_EQ(root["c"]["z"].Number(), 2);
  root["c"].AllowKeys({"x", "y", "z"});
  EXPECT_THROW(root["c"].AllowKeys({"x", "y"}), YamlError);
  EXPECT_THROW(YamlNode("a: {<<: b}", "a"), YamlError);
}

TEST(YamlNode, RefusesARepeatedKeyAtItsLine) {
  EXPECT_THAT([] { YamlNode("a:\n  b: 1\n  c: 2\n  b: 3\n", "a.yaml"); },
              testing::ThrowsMessage<YamlError>(testing::StartsWith("a.yaml:4: the key 'b'")));
}

TEST(YamlNode, NamesTheLimitOfDepthHoweverFarItIsPassed) {
  EXPECT_THAT([] { YamlNode(std::string(5000, '[') + std::string(5000, ']'), "a.yaml"); },
              testing::ThrowsMessage<YamlError>(testing::HasSubstr("32 levels")));
}

TEST(YamlNode, RefusesTooManyValuesBeforeItBuildsThem) {
  EXPECT_THAT([] { YamlNode("[" + std::string(kMaxYamlValues, ',') + "]", "a.yaml"); },
              testing::ThrowsMessage<YamlError>(testing::HasSubstr("100000 keys and values")));
}

TEST(YamlNode, RefusesAValueThatHoldsItself) {
  EXPECT_THROW(YamlNode("a: &a {data: *a}", "a.yaml"), YamlError);
}

}  // namespace
}  // namespace rivio
