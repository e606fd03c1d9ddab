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
  - A depot decision:
      - "Tutorial: a depot study": study.md
      - How to:
          - Report and ask what-if: decisions.md
          - Use road distances: distances.md
          - Plan for many days: scenarios.md
      - Reference:
          - Spreadsheets: spreadsheets.md
  - Research:
      - "Tutorial: adding a method": adding-a-method.md
      - How to:
          - Audit your code: audit.md
          - Run a benchmark: benchmarking.md
          - State your own rules: rules.md
          - Follow three worked variants: variants.md
          - Write a proof: proofs.md
          - Add a field: adding-a-field.md
      - Reference:
          - Validation: validation.md
          - Search: search.md
          - Tight instances: tight-instances.md
          - Bounds, auto and certify: bounds.md
          - Branch-cut-and-price: exact.md
          - Enumerate and lns: enumerate-and-lns.md
          - Architecture: architecture.md
  - Teaching and study:
      - "Tutorial: one instance, step by step": step-by-step.md
      - How to:
          - Run the course: course.md
          - Give marks: marks.md
      - Reference:
          - Formulations:
              - Overview: formulations.md
              - Prins: formulations/prins.md
              - Laporte: formulations/laporte.md
              - Perl and Daskin: formulations/perl-daskin.md
              - Guerra: formulations/guerra.md
              - Load flow: formulations/flow.md
              - Set partitioning: formulations/set-partitioning.md
          - Heuristics:
              - Overview: heuristics.md
              - Nagy and Salhi: heuristics/nagy-salhi.md
              - Tuzun and Burke: heuristics/tuzun-burke.md
              - Guerra, Murino and Romano: heuristics/guerra.md
              - Jokar and Sahraeian: heuristics/jokar-sahraeian.md
              - Common parts: heuristics/common.md
          - Replication: replication.md
  - Reference for everyone:
      - The problem and its files: formats.md
      - Command line: command-line.md
      - API: api.md
      - Glossary: glossary.md
