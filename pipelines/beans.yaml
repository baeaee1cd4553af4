# yaml-language-server: $schema=../config/pipeline.schema.json
# The 63 bean plants of Kersting, Kühn and Fischer: their four clusters, and how far the indices agree.
# The file is data/example3Dtrees.rda in the R package treeDbalance. Name your copy with --input.
version: 1
inputs: [../../shared/data/beans/example3Dtrees.rda]
output: ../results/beans
steps:
  - score
  - cluster: {columns: [A_l, root_mu], groups: 4, method: average}
  - correlations
  - disagreements
  - figure: {kind: dendrogram, groups: 4}
  - figure: {kind: internal_external, indices: [A_l, root_mu], by: cluster}
  - figure: {kind: pairs}
