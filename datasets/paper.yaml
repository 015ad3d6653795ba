# The simulation of Wu et al., "An Invariant-EKF VINS Algorithm for Improving Consistency"
# (arXiv 1702.07920), and the default of `rivio montecarlo`. docs/simulation.md lists every key.
# The paper gives the landmarks, the speed, the noise and the filter's window. The path, the camera,
# the rates and the duration are our choice.
name: paper
duration_s: 180
runs: 50

# A circle of radius 5 m at 3 m/s, facing along the path, with heave and sway.
motion:
  x_m: {waves: [{amplitude: 5, rate_radps: 0.58, phase_deg: 90}]}
  y_m: {waves: [{amplitude: 5, rate_radps: 0.58}]}
  z_m: {waves: [{amplitude: 0.6, rate_radps: 1.8}]}
  yaw_rad: {offset: 1.5707963268, slope: 0.58, waves: [{amplitude: 0.2, rate_radps: 1.1}]}
  pitch_rad: {waves: [{amplitude: 0.15, rate_radps: 1.3}]}
  roll_rad: {waves: [{amplitude: 0.2, rate_radps: 0.9}]}
  R_vehicle_imu: [[0, 0, 1], [0, -1, 0], [1, 0, 0]]  # x up and z forward, much as in EuRoC

world:
  layout: cylinder
  landmarks: 675
  cylinder_radius_m: 6.5
  cylinder_height_m: 4

imu:
  rate_hz: 200
  gyro_density: 0.008
  gyro_walk: 0.0004
  accel_density: 0.019
  accel_walk: 0.05

frame_rate_hz: 20
pixel_sigma_px: 1.5
cameras:
  - resolution: [752, 480]
    intrinsics: [460, 460, 376, 240]
    R_imu_camera: [[0, -1, 0], [1, 0, 0], [0, 0, 1]]
    position_m: [0, 0, 0.05]

paper_profile:
  window_poses: 10
  min_sightings: 6
