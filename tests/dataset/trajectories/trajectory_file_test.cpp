#include "rivio/dataset/trajectory_file.h"

#include <fmt/core.h>

#include "dataset/fixtures/input_fixtures.h"
#include "dataset/trajectories/ground_truth.h"
#include "geometry/geodesy.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

using namespace test;

TrajectoryFile TrajectoryOfText(const std::string& text, const TrajectoryHints& hints = {}) {
  const TemporaryFolder folder;
  WriteFile(folder / "poses.txt", text);
  return ReadTrajectory(folder / "poses.txt", hints);
}

/// The pose is at (1, 2, 3) and turned about z, with a half-angle whose sine is 0.6.
void ExpectTurnedPose(const std::string& text, TrajectoryFormat format,
                      const TrajectoryHints& hints = {}) {
  const TrajectoryFile file = TrajectoryOfText(text, hints);
  EXPECT_EQ(file.format, format) << text;
  const Pose& pose = file.trajectory.poses.at(0).T_w_i;
  EXPECT_EQ(pose.p, Eigen::Vector3d(1, 2, 3)) << text;
  EXPECT_TRUE(pose.R.isApprox(ExpSo3({0, 0, 2 * std::asin(0.6)}), 1e-12)) << text;
}

TEST(ReadTrajectory, RecognisesTheFormat) {
  using Format = TrajectoryFormat;
  ExpectTurnedPose("5.5 1 2 3 0 0 0.6 0.8\n", Format::kTum);
  ExpectTurnedPose("1403715524907143168 1 2 3 0 0 0.6 0.8\n", Format::kTum);
  ExpectTurnedPose("5.5,1,2,3,0,0,0.6,0.8\n", Format::kTum);
  ExpectTurnedPose("1403715524907143168,1,2,3,0.8,0,0,0.6\n", Format::kEuroc);
  ExpectTurnedPose("1403715524907143168,1,2,3,0.8,0,0,0.6,7,8,9,\n", Format::kEuroc);
  ExpectTurnedPose("0.28 -0.96 0 1 0.96 0.28 0 2 0 0 1 3\n", Format::kKitti);
  ExpectTurnedPose("# time x y z qw qx qy qz\n5.5 1 2 3 0.8 0 0 0.6\n", Format::kEuroc);
  ExpectTurnedPose("qx;qy;qz;qw;t;x;y;z\n0;0;0,6;0,8;5,5;1;2;3\n", Format::kTum);
  ExpectTurnedPose("5.5 1 2 3 0.8 0 0 0.6\n", Format::kEuroc, {Format::kEuroc, {}});
  const TrajectoryFile positions = TrajectoryOfText("5.5 1 2 3\n");
  EXPECT_EQ(positions.format, Format::kPositions);
  EXPECT_FALSE(positions.trajectory.has_orientations);
}

TEST(ReadTrajectory, FindsCovariancesByTheirNamesOrByOpenVinsCountOfColumns) {
  const test::TemporaryFolder folder;
  TrajectoryHints hints;
  hints.covariances = true;
  for (const char* text :
       {"1 0 0 0 0 0 0 1 11 12 13 22 23 33 44 45 46 55 56 66\n",
        "t,Pt11,Pt12,Pt13,Pt22,Pt23,Pt33,x,y,z,qx,qy,qz,qw,Pr11,Pr12,Pr13,Pr22,Pr23,Pr33,more\n"
        "1,44,45,46,55,56,66,0,0,0,0,0,0,1,11,12,13,22,23,33,7\n"}) {
    test::WriteFile(folder / "poses.txt", text);
    const TrajectoryFile file = ReadTrajectory(folder / "poses.txt", hints);
    EXPECT_EQ(file.covariance_frame, CovarianceFrame::kBody);
    EXPECT_EQ(file.covariances.at(0)(2, 1), 23);
    EXPECT_EQ(file.covariances.at(0)(3, 5), 46);
  }
}

TEST(ReadTrajectory, BelievesAHeaderOverTheNumberOfColumns) {
  ExpectTurnedPose(
      "timestamp,p_WS_W_x,p_WS_W_y,p_WS_W_z,q_WS_x,q_WS_y,q_WS_z,q_WS_w,a,b,c\n"
      "5,1,2,3,0,0,0.6,0.8,7,8,9\n",
      TrajectoryFormat::kTum);
  ExpectTurnedPose("time east north up rot_w rot_x rot_y rot_z\n5.5 1 2 3 0.8 0 0 0.6\n",
                   TrajectoryFormat::kEuroc);
}

TEST(ReadTrajectory, KnowsAMatrixWithOrWithoutAStampAndALastRow) {
  for (const std::string stamp : {"", "5.5 ", "0 "}) {
    for (const char* last_row : {"\n", " 0 0 0 1\n"}) {
      const std::string text = stamp + "0.28 -0.96 0 1 0.96 0.28 0 2 0 0 1 3" + last_row;
      ExpectTurnedPose(text, TrajectoryFormat::kKitti);
      EXPECT_EQ(TrajectoryOfText(text).trajectory.has_stamps, !stamp.empty());
    }
  }
}

TEST(ReadTrajectory, ConvertsLatitudeAndLongitude) {
  const TrajectoryFile file = TrajectoryOfText("t,lon,lat,alt\n1.5,90,0,10\n2.5,0,90,0\n");
  EXPECT_LT((file.trajectory.poses[0].T_w_i.p - Eigen::Vector3d(0, 6378147, 0)).norm(), 1e-3);
  EXPECT_NEAR(file.trajectory.poses[1].T_w_i.p.z(), 6356752.314, 1e-3);
  EXPECT_THAT(Joined(file.warnings), Mentions("WGS 84"));
  EXPECT_THROW(TrajectoryOfText("t,lat,lon,alt\n1.5,473700000,85500000,420\n"), DatasetError);
  EXPECT_THROW(TrajectoryOfText("t,lat,lon,speed\n1.5,47,8,1\n"), DatasetError);
}

TEST(ReadTrajectory, KnowsPlacesOnTheEquatorFromMapCoordinates) {
  for (const std::string longitude : {"6.5", "85.5"}) {
    const Trajectory path = TrajectoryOfText(Replaced("t,lat,lon,alt\n1.5,0.02,L,10\n"
                                                      "2.5,0.021,L,13\n",
                                                      "L", longitude))
                                .trajectory;
    const Eigen::Vector3d first_m = path.poses[0].T_w_i.p;
    EXPECT_TRUE(LooksEarthCentred(first_m));
    const Eigen::Vector3d step_m = (EastNorthUpAt(first_m).Inverse() * path.poses[1].T_w_i).p;
    EXPECT_LT((step_m - Eigen::Vector3d(0, 110.574, 3)).norm(), 0.005) << step_m;
  }
}

TEST(ReadTrajectory, SaysWhenItHadToGuessTheQuaternionsOrder) {
  EXPECT_THAT(Joined(TrajectoryOfText("5,1,2,3,0.8,0,0,0.6\n").warnings), Mentions("w x y z"));
}

TEST(ReadTrajectory, RecognisesAndReportsTheUnit) {
  const std::vector<std::array<std::string, 3>> cases = {
      {"s", "1403715524.907143168", "1403715525"},
      {"s", "1.403715524907143168e+09", "1.403715525e9"},
      {"ms", "1403715524907.143168", "1403715525000"},
      {"us", "1403715524907143.168", "1.403715525E15"},
      {"ns", "1403715524907143168", "1.403715525e+18"}};
  for (const auto& [unit, first, second] : cases) {
    const TrajectoryFile file =
        TrajectoryOfText(fmt::format("{} 1 2 3\n{} 4 5 6\n", first, second));
    EXPECT_EQ(Name(file.stamp_unit.value()), unit);
    EXPECT_EQ(file.trajectory.poses.at(0).t_ns, 1'403'715'524'907'143'168);
    EXPECT_EQ(file.trajectory.poses.at(1).t_ns, 1'403'715'525'000'000'000);
  }
  const auto hinted = TrajectoryOfText("1 0 0 0\n2 0 0 1\n", {{}, StampUnit::kMicroseconds});
  EXPECT_EQ(hinted.trajectory.poses.at(1).t_ns, 2000);
}

TEST(ReadTrajectory, SortsButKeepsRepeatedStamps) {
  const TrajectoryFile file = TrajectoryOfText("2.5 1 0 0\n1.5 2 0 0\n2.5 3 0 0\n");
  std::vector<double> order;
  for (const StampedPose& pose : file.trajectory.poses) order.push_back(pose.T_w_i.p.x());
  EXPECT_THAT(order, testing::ElementsAre(2, 1, 3));
  EXPECT_THAT(Joined(file.warnings), Mentions("sorted 1 row"));
}

TEST(ReadTrajectory, TakesConstantQuaternionsAsPositionsOnly) {
  for (const char* q : {"0 0 0 1", "0 0 0 0", "0.5 0.5 0.5 0.5"}) {
    const TrajectoryFile file = TrajectoryOfText(fmt::format("1 0 0 0 {0}\n2 1 0 0 {0}\n", q));
    EXPECT_FALSE(file.trajectory.has_orientations) << q;
    EXPECT_THAT(Joined(file.warnings), Mentions("only positions"));
  }
}

TEST(ReadTrajectory, SkipsAndNamesTheRowsOfALostTracker) {
  for (const char* lost : {"nan 0 0 0 0 0 1", "0 0 0 0 0 0 0"}) {
    const TrajectoryFile file =
        TrajectoryOfText(fmt::format("1 0 0 0 0 0 0 1\n2 {}\n3 1 0 0 0 0 1 0\n", lost));
    EXPECT_EQ(file.trajectory.poses.size(), 2) << lost;
    EXPECT_THAT(Joined(file.warnings), Mentions("poses.txt:2")) << lost;
  }
}

TEST(ReadTrajectory, RefusesWhatIsNoPose) {
  const auto refusal = [](const char* text) { return RefusalOf([&] { TrajectoryOfText(text); }); };
  EXPECT_THAT(refusal("1 0 0 0 0 0 0 1\n2 0 0 0 0 0 0 3\n"),
              Mentions("poses.txt:2", "length is 3"));
  EXPECT_THAT(refusal("1 0 0 0 0.1 0.2 0.3\n"), Mentions("7 columns", "TUM"));
  EXPECT_THAT(refusal("1 1 1 0 0 1 0 0 0 0 1 0\n"), Mentions("KITTI", "no rotation"));
  EXPECT_THAT(refusal("1.40364E+18 0 0 0\n1.40364E+18 0 0 1\n1.40364E+18 0 0 2\n"),
              Mentions("spreadsheet"));
  EXPECT_THAT(RefusalOf([] { ReadTrajectory("no/such.txt"); }),
              Mentions("no/such.txt: no such file"));
}

TEST(FormatTum, ReadsBack) {
  const std::vector<StampedPose> poses = {
      {1'403'715'524'907'143'168, {ExpSo3({3, 0.4, 0}), {1, -2, 1e4}}},
      {1'403'715'525'000'000'001, {}}};
  const Trajectory read = TrajectoryOfText(FormatTum(poses)).trajectory;
  ASSERT_EQ(read.poses.size(), 2);
  EXPECT_EQ(read.poses[1].t_ns, poses[1].t_ns);
  EXPECT_EQ(read.poses[0].T_w_i.p, poses[0].T_w_i.p);
  EXPECT_TRUE(read.poses[0].T_w_i.R.isApprox(poses[0].T_w_i.R, 1e-8));
}

class TruthOfSequence : public testing::Test {
 protected:
  GroundTruth Load(const std::filesystem::path& file = {}) const {
    return LoadGroundTruth(files_.Source(), {}, file).value();
  }

  static constexpr const char* kTurnedMount = "T_BS: [0,-1,0,0.1, 1,0,0,0.2, 0,0,1,0.3, 0,0,0,1]\n";
  const Pose kT_b_s = {ExpSo3({0, 0, 90 / kDegreesPerRadian}), {0.1, 0.2, 0.3}};
  SmallSequence files_;
  std::filesystem::path table_ = files_ / "state_groundtruth_estimate0/data.csv";
  GroundTruth clean_ = Load();
};

TEST_F(TruthOfSequence, IsTheBestOfSeveralOrNone) {
  const std::array sensors = {"state_groundtruth_estimate0", "mocap0", "vicon0", "leica0"};
  for (const std::string sensor : sensors)
    WriteFile(files_ / (sensor + "/data.csv"), ReadFile(table_));
  for (const char* sensor : sensors) {
    EXPECT_EQ(Load().source, sensor);
    std::filesystem::remove_all(files_ / sensor);
  }
  EXPECT_FALSE(LoadGroundTruth(files_.Source()));
}

TEST_F(TruthOfSequence, IsMovedFromItsSensorToTheImu) {
  const Pose T_w_s = clean_.trajectory.poses[9].T_w_i;
  const auto expect_pose = [](const GroundTruth& truth, const Pose& expected) {
    EXPECT_TRUE(truth.trajectory.poses[9].T_w_i.R.isApprox(expected.R));
    EXPECT_TRUE(truth.trajectory.poses[9].T_w_i.p.isApprox(expected.p));
  };
  WriteFile(files_ / "state_groundtruth_estimate0/sensor.yaml", kTurnedMount);
  expect_pose(Load(), T_w_s * kT_b_s.Inverse());
  expect_pose(Load(table_), T_w_s * kT_b_s.Inverse());
  EXPECT_TRUE(Load().motion.empty());
  WriteFile(files_ / "imu0/sensor.yaml", kTurnedMount);
  expect_pose(Load(), T_w_s);
}

TEST_F(TruthOfSequence, OfPositionsSaysWhereItsMarkerIs) {
  std::filesystem::remove(table_);
  WriteFile(files_ / "leica0/data.csv", "1403638538577829376,1,2,3\n1403638538627829376,1,2,4\n");
  WriteFile(files_ / "leica0/sensor.yaml", kTurnedMount);
  const GroundTruth truth = Load();
  EXPECT_FALSE(truth.trajectory.has_orientations);
  EXPECT_EQ(truth.trajectory.poses[0].T_w_i.p, Eigen::Vector3d(1, 2, 3));
  EXPECT_TRUE(truth.marker_i_m.isApprox(kT_b_s.p));
  EXPECT_FALSE(StateAt(truth, SmallSequence::kFirstFrameNs));
}

TEST_F(TruthOfSequence, GivesStatesExceptInHoles) {
  constexpr int64_t kAtNs = SmallSequence::kFirstFrameNs + 2'000'000;
  EXPECT_EQ(StateAt(clean_, kAtNs)->accel_bias_mps2, Eigen::Vector3d(0, 0.1, 0));
  EXPECT_FALSE(StateAt(clean_, kAtNs + 5'000'000'000));
  int row = 0;
  EditCells(table_, [&](Lines& cells) {
    cells.resize(8);
    if (++row > 300 && row <= 400) cells[1] = "NaN";
  });
  const GroundTruth holed = Load();
  EXPECT_THAT(Joined(holed.warnings), Mentions("skipped 100 rows"));
  EXPECT_FALSE(StateAt(holed, kAtNs + 700'000'000));
  const NavState state = StateAt(holed, kAtNs).value();
  EXPECT_TRUE(state.T_w_i.p.isApprox(Eigen::Vector3d(0.002, 0.004, 1.5)));
  EXPECT_TRUE(state.v_w_mps.isApprox(Eigen::Vector3d(1, 2, 0), 1e-9));
}

}  // namespace

}  // namespace rivio
