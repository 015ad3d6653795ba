Gyr:
  avg-axis: {gyr_n: 2e-3, gyr_w: 3e-5}
Acc:
  avg-axis: {acc_n: 3e-2, acc_w: 4e-4}
