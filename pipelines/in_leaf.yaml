# yaml-language-server: $schema=../config/pipeline.schema.json
# From the scan of a tree in leaf to the scores of its wood, and the scan painted with wood and leaves apart.
version: 1
inputs: ["../sample_scans/in_leaf/*.laz"]
output: ../results/in_leaf
steps:
  - read
  - classify_wood
  - skeletonize
  - prune: {min_diameter: 0.015}  # above scan_seen_diameter, so that a scan in winter would compare
  - score
  - paint: {format: laz}
  - report
