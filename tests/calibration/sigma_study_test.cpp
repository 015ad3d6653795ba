#include <fmt/core.h>

#include <Eigen/LU>
#include <cstdlib>
#include <map>
#include <regex>

#include "calibration/surveyed_flight.h"
#include "estimator/filter/evidence.h"

// Whether the survey's sigmas are true. RIVIO_STUDY_DRAWS asks for more draws than a test can
// afford.
namespace rivio::test {
namespace {

int Draws() {
  const char* asked = std::getenv("RIVIO_STUDY_DRAWS");
  return asked != nullptr ? std::stoi(asked) : 3;
}

std::vector<double> NumbersIn(const std::string& text) {
  static const std::regex kNumber(R"(-?\d[\d.]*(e[-+]\d+)?)");
  std::vector<double> numbers;
  for (std::sregex_iterator each(text.begin(), text.end(), kNumber), end; each != end; ++each)
    numbers.push_back(std::stod(each->str()));
  return numbers;
}

/// A fault of random size, with the true value of each number that the survey should then list.
struct Draw {
  Draw(const Scenario& scenario, int seed) : flight(scenario, seed), random(seed) {}

  /// Between half of `most` and all of it, of either sign.
  double Sized(double most) {
    const double share = std::uniform_real_distribution(-0.5, 0.5)(random);
    return most * (share + std::copysign(0.5, share));
  }
  Eigen::Vector3d Sized3(double most) { return {Sized(most), Sized(most), Sized(most)}; }

  void SpoilLens(int first, int count, double most) {
    auto values = flight.rig.cameras[0].model.intrinsics.segment(first, count);
    truth = values;
    values.head(2).array() += Sized(most);
  }

  void SpoilImu(Eigen::Vector3d ImuSample::*sensor, double most) {
    Eigen::Matrix3d reading = (Eigen::Vector3d::Ones() + Sized3(most)).asDiagonal();
    for (const int entry : {1, 2, 5}) reading(entry) = Sized(most / 3);
    for (ImuSample& sample : flight.imu) sample.*sensor = reading * sample.*sensor;
    truth = reading.inverse().transpose().reshaped();
  }

  SpoiltFlight flight;
  std::mt19937 random;
  Eigen::VectorXd truth = Eigen::VectorXd::Zero(1);
};

const std::map<std::string, void (*)(Draw&)> kFaults = {
    {"cam0.focal_length_px", [](Draw& draw) { draw.SpoilLens(0, 2, 30); }},
    {"cam0.principal_point_px", [](Draw& draw) { draw.SpoilLens(2, 2, 20); }},
    {"cam0.distortion_coefficients", [](Draw& draw) { draw.SpoilLens(4, 4, 0.06); }},
    {"cam0.readout_s", [](Draw& draw) { draw.flight.rig.cameras[0].readout_s = draw.Sized(0.03); }},
    {"cam0.T_imu_cam",
     [](Draw& draw) {
       Pose& T_i_c = draw.flight.rig.cameras[0].T_i_c;
       draw.truth.resize(6);
       draw.truth << kDegreesPerRadian * LogSo3(T_i_c.R), T_i_c.p;
       T_i_c = {ExpSo3(draw.Sized3(0.08)) * T_i_c.R, T_i_c.p + draw.Sized3(0.15)};
     }},
    {"baseline_m",
     [](Draw& draw) {
       draw.truth[0] = 0.11;
       draw.flight.rig.cameras[1].T_i_c.p.y() += draw.Sized(0.02);
     }},
    {"gyroscope_correction", [](Draw& draw) { draw.SpoilImu(&ImuSample::gyro_radps, 0.03); }},
    {"accelerometer_correction", [](Draw& draw) { draw.SpoilImu(&ImuSample::accel_mps2, 0.3); }},
    {"time_shift_s",
     [](Draw& draw) {
       draw.truth[0] = draw.Sized(0.05);
       draw.flight.ShiftFrames([&](double /*t_s*/) { return draw.truth[0]; });
     }},
    {"clock_drift_ppm", [](Draw& draw) {
       const double drift = draw.Sized(0.003);
       draw.truth[0] = 1e6 * drift / (1 - drift);
       draw.flight.ShiftFrames([&](double t_s) { return drift * t_s; });
     }}};

class Sigmas : public testing::TestWithParam<std::string> {};

// docs/results.md quotes this with RIVIO_STUDY_DRAWS=12, and CleanRigs with 25.
TEST_P(Sigmas, AreTheSizeOfTheErrors) {
  const std::string& what = GetParam();
  RunningMean squares;
  for (int seed = 0; seed < Draws(); ++seed) {
    Draw draw(Shortened("demo", 16, what == "baseline_m" ? 2 : 1), seed);
    kFaults.at(what)(draw);
    const std::vector<Adaptation> changes = draw.flight.Surveyed().data().adaptations;
    const auto change = std::ranges::find(changes, what, &Adaptation::what);
    ASSERT_NE(change, changes.end()) << seed;
    const std::vector<double> used = NumbersIn(change->used);
    const std::vector<double> sigmas = NumbersIn(change->sigma);
    ASSERT_EQ(std::ssize(sigmas), draw.truth.size());
    for (int i = 0; i < draw.truth.size(); ++i) {
      if (sigmas[i] > 0) squares.Add(std::pow((used[i] - draw.truth[i]) / sigmas[i], 2));
    }
  }
  const double rms = std::sqrt(squares.mean());
  fmt::print("{}: the RMS of error over sigma is {:.2f}\n", what, rms);
  // From 0.5 to 1.5, widened by what so few draws scatter.
  const double scatter = std::exp(2 / std::sqrt(2.0 * Draws()));
  EXPECT_GT(rms, 0.5 / scatter);
  EXPECT_LT(rms, 1.5 * scatter);
}

std::vector<std::string> FaultNames() {
  std::vector<std::string> names;
  names.reserve(kFaults.size());
  for (const auto& [name, spoil] : kFaults) names.push_back(name);
  return names;
}

INSTANTIATE_TEST_SUITE_P(Survey, Sigmas, testing::ValuesIn(FaultNames()), [](const auto& each) {
  return std::regex_replace(each.param, std::regex("[.]"), "_");
});

TEST(CleanRigs, KeepTheirCalibration) {
  int changed = 0;
  for (int seed = 0; seed < 2 * Draws(); ++seed)
    changed +=
        Changed(SpoiltFlight(Shortened("demo", 16, 1 + seed % 2), seed).Surveyed()).empty() ? 0 : 1;
  fmt::print("{} of {} clean rigs are changed\n", changed, 2 * Draws());
  EXPECT_LE(changed, 2 * Draws() / 50);
}

}  // namespace
}  // namespace rivio::test
