cam0:
  T_cam_imu: &mount [[1, 0, 0, 0.1], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
  resolution: [512, 512]
  intrinsics: [200, 200, 256, 256]
  distortion_model: equidistant
  distortion_coeffs: [0.01, 0, 0, 0]
  timeshift_cam_imu: -0.01
cam1: {T_cn_cnm1: *mount, resolution: [64, 64], intrinsics: [20, 20, 32, 32], distortion_model: none}
imu0: {gyroscope_noise_density: 1e-4, accelerometer_random_walk: 0}
