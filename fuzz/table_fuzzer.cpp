#include <algorithm>

#include "dataset/formats/asl/image_index.h"
#include "dataset/tables/imu_file.h"
#include "fuzz_target.h"

using namespace rivio;
using namespace rivio::dataset;

template <typename Row>
void RequireIncreasing(const std::vector<Row>& rows) {
  Require(!rows.empty() &&
              std::ranges::adjacent_find(rows, std::greater_equal(), &Row::t_ns) == rows.end(),
          "rows are strictly increasing");
}

void FuzzOne(std::string_view input) {
  Warnings warnings;
  if (input.size() % 2 == 0) {
    return RequireIncreasing(
        ReadImageIndex(std::make_unique<MemoryStream>("index", input), warnings).images);
  }
  const auto log = MakeImuLog(
      ReadImuTable(std::make_unique<MemoryStream>("imu", input), {}, warnings), {}, warnings);
  RequireIncreasing(log);
  for (const ImuSample& sample : log) {
    Require(sample.gyro_radps.allFinite() && sample.accel_mps2.allFinite(), "readings are finite");
  }
}
