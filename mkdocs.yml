# `mkdocs build --strict` writes the manual to site/. It needs the extra `docs`.
site_name: lrpmodels
site_description: Exact models, heuristics and checks for the capacitated location-routing problem
copyright: MIT licence
use_directory_urls: false  # so that it opens from a folder, with no server
exclude_docs: |
  /hooks/
  __pycache__/

theme:
  name: material
  font: false  # the reader's own fonts, so that nothing is fetched
  icon:
    logo: material/map-marker-path
  palette:
    primary: blue grey
    accent: deep orange
  features: [content.code.copy, navigation.footer, navigation.indexes, toc.follow]
extra_css: [manual.css]
extra:
  generator: false
  polyfills: [search/iframe-worker.js]  # in place of the one that the offline plugin would fetch

plugins: [search, offline]
hooks: [docs/hooks/generating.py, docs/hooks/typesetting.py, docs/hooks/searching.py]
markdown_extensions:
  - attr_list
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - First steps: first-steps.md
  - The problem and its files: formats.md
  - Command line: command-line.md
  - Your own data:
      - Spreadsheets: spreadsheets.md
      - Distances: distances.md
      - Reports and what-if: decisions.md
      - A depot study: study.md
  - Formulations:
      - Overview: formulations.md
      - Laporte: formulations/laporte.md
      - Perl and Daskin: formulations/perl-daskin.md
      - Prins: formulations/prins.md
      - Guerra: formulations/guerra.md
      - Load flow: formulations/flow.md
      - Set partitioning: formulations/set-partitioning.md
  - Bounds and proofs:
      - Bounds, auto and certify: bounds.md
      - Branch-cut-and-price: exact.md
      - Proofs that anyone can check: proofs.md
  - Heuristics:
      - Overview: heuristics.md
      - Search: search.md
      - Many days: scenarios.md
      - Nagy and Salhi: heuristics/nagy-salhi.md
      - Tuzun and Burke: heuristics/tuzun-burke.md
      - Guerra, Murino and Romano: heuristics/guerra.md
      - Jokar and Sahraeian: heuristics/jokar-sahraeian.md
      - Common parts: heuristics/common.md
  - Validation:
      - Overview: validation.md
      - Audit: audit.md
  - Your own variant:
      - Rules: rules.md
      - Enumerate and lns: enumerate-and-lns.md
      - Worked variants: variants.md
  - Benchmarks:
      - Running a benchmark: benchmarking.md
      - The papers replicated: replication.md
  - The course: course.md
  - Glossary: glossary.md
  - API: api.md
  - Architecture: architecture.md
  - Adding a method: adding-a-method.md
  - Adding a field: adding-a-field.md
