# yaml-language-server: $schema=../config/pipeline.schema.json
# A table of scores, and a mesh of each tree for CloudCompare.
# On your own files: qsm-imbalance run pipelines/quickstart.yaml --input my_models --output my_results
version: 1
inputs: [../sample_scans/models]  # paths are relative to this file
output: ../results/quickstart
steps:
  - read: {links: ends}
  - score
  - write_mesh: {format: ply, statistic: A}
  - write_table: {format: csv}
