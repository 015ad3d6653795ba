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

TEST(YamlNode, RefusesAValueThatHoldsItself) {
  EXPECT_THROW(YamlNode("a: &a {data: *a}", "a.yaml"), YamlError);
}

}  // namespace
}  // namespace rivio
