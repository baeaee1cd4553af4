# yaml-language-server: $schema=../config/pipeline.schema.json
# From the scan of a whole plot to each tree's scores and field data, a mesh, a map and a report.
version: 1
inputs: ["../sample_scans/plot_scan/*.laz"]
output: ../results/plot_to_report
steps:
  - read  # for the files of several stations, add {one_plot: true}
  - classify_ground
  - split_trees: {min_height: 3}  # to leave out the trees at the edge, add within: "x,y,radius"
  - skeletonize
  - score
  - metrics
  - join: {table: ../sample_scans/plot_scan/synthetic_stem_map.csv}
  - write_plot_mesh
  - figure: {kind: stem_map}
  - report: {title: A simulated plot}
