%YAML:1.0
Camera.type: "Rectified"
Camera.width: 64
Camera.height: 48
Camera1.fx: 50
Camera1.fy: 50
Camera1.cx: 32
Camera1.cy: 24
Stereo.b: 0.1
IMU.T_b_c1: {data: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0]}
IMU.NoiseGyro: 1e-4
