#include <fmt/core.h>
#include <gtest/gtest.h>

#include "common/text/display.h"
#include "support/files.h"

namespace rivio {
namespace {

TEST(WithoutAbsolutePaths, KeepsOnlyWhatTellsTheFilesApartWhetherOrNotTheyAreHere) {
  const test::TemporaryFolder folder;
  std::filesystem::create_directories(folder / "my data v1.b/walk/mav0/imu0");
  for (const std::string& root :
       {(folder / "my data v1.b").string(), std::string("/no/such/my data")}) {
    EXPECT_EQ(WithoutAbsolutePaths(root + "/walk/mav0/imu0/data.csv:412: expected 7 columns."),
              "imu0/data.csv:412: expected 7 columns.");
    EXPECT_EQ(WithoutAbsolutePaths("The first is " + root + "/walk/mav0/cam1/data/15.png: cut."),
              "The first is cam1/data/15.png: cut.");
    EXPECT_EQ(WithoutAbsolutePaths(fmt::format("({0}/a.tum) and {0}/out/report.json.", root)),
              "(a.tum) and out/report.json.");
    EXPECT_EQ(WithoutAbsolutePaths(root + "/walk/mav0"), "mav0");
    EXPECT_EQ(WithoutAbsolutePaths(root + "/a.bag:/cam0/image_raw: none"),
              "a.bag:/cam0/image_raw: none");
  }
  EXPECT_EQ(WithoutAbsolutePaths((folder / "my data v1.b/walk").string() + " holds two"),
            "walk holds two");
}

TEST(WithoutAbsolutePaths, LeavesTopicsUnitsAndRelativePaths) {
  for (const char* text : {"/cam0/image_raw has 0.5 rad/s, and /imu0 none; see imu0/sensor.yaml.",
                           "3 / 4", "out/report.json", "/", "a /"}) {
    EXPECT_EQ(WithoutAbsolutePaths(text), text);
  }
}

}  // namespace
}  // namespace rivio
