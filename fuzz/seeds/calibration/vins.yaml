model_type: MEI
image_width: 64
image_height: 48
mirror_parameters: {xi: 1.5}
distortion_parameters: {k1: 0.1, k2: 0, p1: 0, p2: 0}
projection_parameters: {gamma1: 90, gamma2: 90, u0: 32, v0: 24}
extrinsicRotation: {data: [1, 0, 0, 0, 1, 0, 0, 0, 1]}
extrinsicTranslation: {data: [0, 0.1, 0]}
acc_n: 0.1
gyr_n: 0.01
td: 0.01
rolling_shutter: 1
rolling_shutter_tr: 0.03
