# Three synthetic trees: their scores, a mesh and a picture of each, and a report.
# For your own trees, change `inputs` and run: qsm-imbalance run pipeline.yaml
version: 1
inputs: [models]  # files, folders or patterns such as "plot1/*.mat", relative to this file
output: results
steps:
  - read: {links: ends}
  - score
  - write_table: {format: csv}
  - write_mesh: {format: ply, statistic: A}
  - figure: {kind: tree}
  - report: {title: Three synthetic trees}
