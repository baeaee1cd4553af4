# yaml-language-server: $schema=../config/pipeline.schema.json
# Where does the imbalance sit? Limbs, branches, profiles, and each tree beside its balanced version.
version: 1
inputs: [../sample_scans/models/synthetic_crooked.txt]
output: ../results/inside_a_tree
steps:
  - score
  - limbs: {count: 3}
  - branches
  - nodes
  - profile: {statistic: mu, max_length: 0.1}
  - figure: {kind: profiles, statistic: mu}
  - figure: {kind: balanced}
  - write_mesh: {format: glb, balanced: true}
  - write_model: {format: phylo3d}
