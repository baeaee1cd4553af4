# yaml-language-server: $schema=../config/pipeline.schema.json
# For models from different tools: join branches on the axis, and remove detail below 0.1 m.
version: 1
steps:
  - read: {links: axis}
  - harmonize: {scale: 0.1}
  - score
  - write_table: {format: csv}
