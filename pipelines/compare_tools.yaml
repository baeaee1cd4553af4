# yaml-language-server: $schema=../config/pipeline.schema.json
# Two models of one tree, from different tools, brought to a common form before they are scored.
version: 1
extends: ../config/across_tools.yaml
inputs: [../sample_scans/two_tools]
output: ../results/compare_tools
steps:
  - scales
  - figure: {kind: scales}
  - harmonize: {scale: 0.1}
