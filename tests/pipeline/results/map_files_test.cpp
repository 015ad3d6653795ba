#include "pipeline/results/map_files.h"

#include <fmt/core.h>

#include "dataset/fixtures/input_fixtures.h"
#include "geometry/cameras/lens.h"

namespace rivio::test {
namespace {

SparseMap MapOfOnePoint(const Sequence& sequence) {
  SparseMap map;
  map.rig = sequence.data().rig;
  map.keyframes = {{sequence.data().frames[3].t_ns, Pose()}};
  map.points = {{{0, 0, 1}, 0, {{0, 0, {10, 20}}, {0, 1, {11, 20}}}}};
  return map;
}

TEST(ColmapFiles, NameEachCamerasOwnFile) {
  const SmallSequence files;
  std::filesystem::rename(files / "cam1", files / "right");
  std::filesystem::rename(files / "right/sensor.yaml", files.parent() / "cam1.yaml");
  const std::string stem = files.ImageFile(3, 0).stem().string();
  // The index still names the PNG.
  std::filesystem::remove(files.ImageFile(3, 0));
  WriteFile(files / fmt::format("cam0/data/{}.jpg", stem), JpegOf(SmallSequence::MakeImage(3, 0)));
  std::filesystem::rename(files / fmt::format("right/data/{}.png", stem),
                          files / "right/data/own.png");
  ReplaceInFile(files / "right/data.csv", stem + ".png", "own.png");
  SequenceOptions options;
  options.calibration_files = {files.parent() / "cam1.yaml"};
  const Sequence sequence = files.Open(options);
  EXPECT_THAT(FormatMapFiles(MapOfOnePoint(sequence), sequence).at("images.txt"),
              Mentions(fmt::format(" 1 cam0/data/{}.jpg\n", stem), " 2 right/data/own.png\n"));
}

TEST(ColmapFiles, KeepTheLensesThatColmapHas) {
  const SmallSequence files;
  const Sequence sequence = files.Open();
  SparseMap map = MapOfOnePoint(sequence);
  SetLens(Distortion::kExtendedUnified, std::array{0.6, 1.1}, map.rig.cameras[0].model);
  SetLens(Distortion::kFieldOfView, std::array{0.9}, map.rig.cameras[1].model);
  const auto texts = FormatMapFiles(map, sequence);
  EXPECT_THAT(texts.at("cameras.txt"),
              Mentions("1 EUCM 64 48 ", " 0.6 1.1\n2 FOV 64 48 ", " 0.9\n"));
  EXPECT_THAT(texts.at("images.txt"), Mentions("\n10.50 20.50 1\n", "\n11.50 20.50 1\n"));
}

}  // namespace
}  // namespace rivio::test
