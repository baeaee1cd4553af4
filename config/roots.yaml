# yaml-language-server: $schema=../config/pipeline.schema.json
# For root systems, whose lean is measured against the way down.
version: 1
steps:
  - read: {growth_axis: -z}
  - score
  - write_table: {format: csv}
