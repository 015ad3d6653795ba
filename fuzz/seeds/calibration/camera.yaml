%YAML:1.0
sensor_type: camera
T_BS: !!opencv-matrix
  data: [0, -1, 0, 0.1, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
resolution: [640, 480]
camera_model: pinhole
intrinsics: [400, 400, 320, 240]
distortion_model: radial-tangential
distortion_coefficients: [-0.2, 0.05, 0, 0]
time_offset: 0.1
