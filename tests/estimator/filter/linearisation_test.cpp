#include <gmock/gmock.h>

#include "estimator/filter/linearisation.h"
#include "estimator/fixtures.h"

namespace rivio {
namespace {

/// The Jacobians of a row that is exposed well after its frame's stamp, on a fast rig.
TEST(RollingShutter, JacobiansMatchFiniteDifferences) {
  std::mt19937 random(4);
  Rig rig = test::Shortened("demo", 1).rig;
  rig.cameras[0].readout_s = 0.03;
  rig.cameras[0].time_offset_s = 0.004;
  const NavState nav = test::RandomState(random);
  const Eigen::Vector3d point_w = nav.T_w_i * (rig.cameras[0].T_i_c * Eigen::Vector3d(0.5, 0.9, 3));
  const ExposureMotion motion = {{test::RandomVector(random, 3), test::RandomVector(random, 3)},
                                 test::RandomVector(random, 5)};
  const auto model = FindFilter("ri-msckf").model;

  // The parameters are the pose, the extrinsics, the readout time and the point.
  Eigen::MatrixXd analytic(2, 16);
  const auto predict = [&](const Eigen::VectorXd& d) -> Eigen::VectorXd {
    Rig moved = rig;
    RigCamera& camera = moved.cameras[0];
    camera.T_i_c = {ExpSo3(d.segment<3>(6)) * camera.T_i_c.R, camera.T_i_c.p + d.segment<3>(9)};
    camera.readout_s += d[12];
    Vector15d error = Vector15d::Zero();
    error.head<6>() = d.head<6>();
    FilterState state(model, moved, {}, 0, StartAt(0, model->Retract(nav, error)));
    // The velocity counts in units of the point's distance.
    ExposureMotion scaled = motion;
    scaled.v_i_mps *=
        (point_w + d.tail<3>() - state.nav().T_w_i.p).norm() / (point_w - nav.T_w_i.p).norm();
    state.AddClone(Eigen::Vector3d::Zero(), scaled);
    MeasurementBatch batch;
    const auto pixel = LinearisePixel(state, 0, 0, {380, 330}, 1, point_w + d.tail<3>(), batch);
    const StateLayout& layout = state.layout();
    const Eigen::MatrixXd h = test::Dense(batch, layout.landmarks);
    analytic << h.middleCols(layout.OfClone(0), 6), h.middleCols(layout.extrinsics[0], 6),
        h.col(layout.readout[0]), pixel.value().d_point;
    return -batch.residuals();
  };
  const Eigen::MatrixXd numeric = test::NumericJacobian(16, predict);
  predict(Eigen::VectorXd::Zero(16));
  EXPECT_TRUE(test::Near(analytic, numeric, 1e-6));
  EXPECT_GT(analytic.col(12).norm(), 50);
}

}  // namespace
}  // namespace rivio
