# yaml-language-server: $schema=../config/pipeline.schema.json
# Two surveys of a tree or a plot: what has changed, by how much, and in which limbs.
version: 1
inputs: ["../sample_scans/surveys/*.laz"]
output: ../results/change
steps:
  - score
  - change: {before: "2020", after: "2024"}
