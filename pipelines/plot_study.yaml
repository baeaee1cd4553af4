# yaml-language-server: $schema=../config/pipeline.schema.json
# A plot with several models of each tree: every index with its spread, means by group, a map and a report.
version: 1
extends: ../config/published.yaml
inputs: ["../sample_scans/plot/*.mat"]
output: ../results/plot_study
steps:
  - label: {pattern: "synthetic_{tree}_qsm"}
  - join: {table: ../sample_scans/plot/synthetic_field_data.csv}
  - replicates
  - groups: {by: habit}
  - write_plot_mesh
  - figure: {kind: internal_external, by: habit}
  - figure: {kind: stem_map}
  - report: {title: A synthetic plot}
