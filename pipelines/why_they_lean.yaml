# yaml-language-server: $schema=../config/pipeline.schema.json
# Do the trees of a plot lean downhill, or away from their neighbors? And do they lean the same way?
version: 1
inputs: ../sample_scans/plot_scan/synthetic_plot.laz
output: ../results/why_they_lean
steps:
  - score
  - stand
  - groups: {by: source}
  - figure: {kind: rose}
  - figure: {kind: internal_external, indices: [root_A, competition]}
  - figure: {kind: sheet, format: pdf}
