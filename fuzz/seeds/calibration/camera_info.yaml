image_width: 64
image_height: 48
camera_matrix: {data: [50, 0, 32, 0, 50, 24, 0, 0, 1]}
distortion_model: rational_polynomial
distortion_coefficients: {data: [0.5, 0, 0, 0, 0, 0.8, 0, 0]}
rectification_matrix: {data: [1, 0, 0, 0, 1, 0, 0, 0, 1]}
projection_matrix: {data: [50, 0, 32, -5, 0, 50, 24, 0, 0, 0, 1, 0]}
