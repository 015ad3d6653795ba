// What tools/fuzz has found, reduced.

#include "dataset/fixtures/input_fixtures.h"
#include "dataset/tables/table_row.h"

namespace rivio::dataset {
namespace {

TEST(FuzzFinding, ANumberTooSmallForADoubleIsZeroWithoutAnExponentToo) {
  EXPECT_EQ(ParseNumber("." + std::string(400, '0') + "135"), 0.0);
}

}  // namespace
}  // namespace rivio::dataset
