imu0:
  gyroscope_noise_density: 1e-4
  accelerometers: {M: &m [[1, 0, 0], [0.01, 1, 0], [0, 0, 1]]}
  gyroscopes: {M: *m, A: *m}
