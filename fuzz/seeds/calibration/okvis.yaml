cameras:
  - {T_SC: [1, 0, 0, 0.1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1], image_dimension: [64, 48],
     distortion_coefficients: [-0.28, 0.07, 0, 0], distortion_type: radialtangential,
     focal_length: [50, 51], principal_point: [32, 24]}
camera_parameters: {image_delay: 0.02}
imu_parameters: {sigma_g_c: 1e-3, sigma_a_c: 1e-2, sigma_gw_c: 1e-4, sigma_aw_c: 3e-3}
