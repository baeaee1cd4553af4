version: 1
inputs: ["models/*.csv"]
output: results
steps:
  - read: {links: axis, density: 600}
  - score: {combined: 0.5}
  - label: {pattern: "{tree}_m{replicate}"}
  - join: {table: field.csv}
  - replicates
  - write_mesh: {format: ply, statistic: mu, range: [0, 1]}
  - write_table: {format: csv}
