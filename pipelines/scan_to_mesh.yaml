# yaml-language-server: $schema=../config/pipeline.schema.json
# From the laser scan of a tree to its scores, a mesh, the model, and the scan painted with the imbalance.
version: 1
inputs: ["../sample_scans/scans/*.laz"]
output: ../results/scan_to_mesh
steps:
  - read: {points: scan}  # for a segmented plot, add tree_field: treeID
  - skeletonize
  - score
  - write_mesh
  - write_model: {format: node_csv}
  - paint: {format: laz}
