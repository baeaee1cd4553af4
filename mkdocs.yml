site_name: qsm_imbalance
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false # it would be loaded from the network
  navigation_depth: 2
extra_css: [style.css]
exclude_docs: "*.py"
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How to:
      - Score a plot: plots.md
      - Score trees in leaf: leaves.md
      - See what was inferred: crowns.md
      - Read the report: report.md
      - Check and correct a plot: checking.md
      - Add field data: field-data.md
      - Measure DBH and crowns: metrics.md
      - Correct swollen twigs: twigs.md
      - Explain a lean: stand.md
      - Compare two surveys: change.md
      - Judge a difference: trust.md
      - Compare models from several tools: harmonizing.md
      - Use CloudCompare: cloudcompare.md
      - Make figures: figures.md
      - Repeat a study: pipelines.md
      - Use clusters and R: workflows.md
      - Convert models: converting.md
      - Use Python: python.md
      - Write a plugin: plugins.md
  - Background:
      - The method: method.md
      - Choosing an index: choosing-an-index.md
      - From a scan to a tree: scans.md
      - Measured accuracy: accuracy.md
      - Coming from treeDbalance: treedbalance.md
      - Glossary: glossary.md
  - Reference:
      - Commands: reference/commands.md
      - Steps: reference/steps.md
      - Columns: reference/columns.md
      - Python: reference/python.md
      - Tables and messages: results.md
      - Model formats: formats.md
      - Reading models: reading.md
      - Point clouds: point-clouds.md
      - Limits: limits.md
      - Performance: performance.md
      - Development: development.md
