site_name: Dispersal Lab
strict: true
use_directory_urls: false  # so that the site also opens from a folder
theme:
  name: readthedocs
  highlightjs: false  # It would come from the internet.
hooks: [docs/site_hooks.py]
exclude_docs: |
  site_hooks.py
  __pycache__
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options: {show_root_heading: true, show_root_full_path: false, show_source: false, heading_level: 3}
nav:
  - Start: index.md
  - Teach:
      - teaching.md
      - painting.md
      - strategies.md
  - Study:
      - studies.md
      - evolution.md
      - grazing.md
      - sensitivity.md
      - ideas.md
      - mesa.md
  - Plan:
      - landscapes.md
      - planning.md
      - scenarios.md
      - fitting.md
  - The model:
      - model.md
      - verification.md
      - replication.md
  - Reference:
      - reference.md
      - details.md
      - python.md
      - performance.md
      - upgrading.md
      - contributing.md
