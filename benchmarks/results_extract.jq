# One line for each run of a report, with only what results_page.py reads.
def short: if type == "number" then . * 1e6 | round / 1e6 else . end;
.commit as $commit | .runs[] | {
  $case, $data, $cameras, $openvins, $basalt, $limit, $commit, $variant, filter, seed, status,
  coverage: (.coverage | short),
  doubtful: (.health.verdict == "doubtful"),
  first_pose_s: (.initialisation.after_s | short),
  position_m: (.metrics.ape.translation_m.rmse | short),
  rotation_deg: (.metrics.ape.rotation_deg.rmse | short),
  nees_orientation: (.metrics.nees_adjusted.orientation.mean | short),
  nees_position: (.metrics.nees_adjusted.position.mean | short),
  nees_pose: (.metrics.nees_adjusted.pose.mean | short)
}
