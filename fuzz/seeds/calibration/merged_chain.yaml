lens: &lens {intrinsics: [50, 51, 32, 24], distortion_model: fov, distortion_coeffs: [0.9], resolution: [64, 48]}
link: &link {T_cn_cnm1: [1, 0, 0, -0.1, 0, 1, 0, 0, 0, 0, 1, 0], timeshift_cam_imu: 0.01}
cam0: {<<: *lens, T_cam_imu: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0], rostopic: /cam0/image_raw}
cam1: {<<: [*lens, *link], rostopic: /cam1/image_raw}
cam2: {<<: [*lens, *link], rostopic: /cam2/image_rect}
cam3: {<<: [*lens, *link], rostopic: /cam3/image_rect}
