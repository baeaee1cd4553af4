# yaml-language-server: $schema=../config/pipeline.schema.json
# The rules that reproduce the values of Kersting, Kühn and Fischer. Use it to compare with their trees.
version: 1
steps:
  - read: {links: ends}
  - score
  - write_table: {format: csv}
