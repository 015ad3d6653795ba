# The demo's flight with one camera, after 20 s of rest, and with a stop of a minute in mid-run.
name: long_stop
duration_s: 105

motion:
  x_m: {waves: [{amplitude: 2.6, rate_radps: 0.45}, {amplitude: 0.2, rate_radps: 1.5}]}
  y_m: {waves: [{amplitude: 1.4, rate_radps: 0.9}, {amplitude: 0.4, rate_radps: 0.3}]}
  z_m: {offset: 1.5, waves: [{amplitude: 0.6, rate_radps: 0.65}, {amplitude: 0.12, rate_radps: 2.1}]}
  yaw_rad: {slope: 0.2, waves: [{amplitude: 0.5, rate_radps: 0.8}]}
  pitch_rad: {waves: [{amplitude: 0.18, rate_radps: 1.3}]}
  roll_rad: {waves: [{amplitude: 0.22, rate_radps: 1.1}]}
  R_vehicle_imu: [[0, 0, 1], [0, -1, 0], [1, 0, 0]]
  stops:
    - {at_s: 0, duration_s: 20, ramp_s: 1.5}
    - {at_s: 35, duration_s: 60}

world:
  layout: room
  landmarks: 1000
  room_margin_m: 2

imu:
  rate_hz: 200
  gyro_density: 1.7e-4
  gyro_walk: 2.0e-5
  accel_density: 2.0e-3
  accel_walk: 3.0e-3
  gyro_bias_radps: [-0.002, 0.012, 0.02]
  accel_bias_mps2: [-0.02, 0.05, 0.04]

frame_rate_hz: 20
pixel_sigma_px: 0.5
cameras:
  - resolution: [640, 400]
    intrinsics: [390, 390, 318, 202]
    distortion: [-0.25, 0.06, 0.0002, -0.0001]
    R_imu_camera: [[0, -1, 0], [1, 0, 0], [0, 0, 1]]
    position_m: [-0.02, -0.055, 0.01]
