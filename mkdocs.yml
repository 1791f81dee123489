site_name: recapture
site_description: Abundance, survival and movement from mark-recapture and removal data
theme:
  name: readthedocs
  highlightjs: false
strict: true
validation:
  anchors: warn
markdown_extensions:
  - pymdownx.superfences
  - pymdownx.highlight
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            docstring_style: numpy
            separate_signature: true
            heading_level: 3
nav:
  - index.md
  - Using it:
      - files.md
      - formats.md
      - results.md
      - app.md
      - planning.md
  - Methods:
      - removal.md
      - survey.md
      - two-sample.md
      - stratified.md
      - schnabel.md
      - jackson.md
      - jolly-seber.md
      - two-zone.md
      - models.md
      - cjs.md
      - popan.md
      - pradel.md
      - multistate.md
      - closed.md
      - robust.md
      - known-fate.md
      - recovery.md
      - spatial.md
      - intervals.md
      - assumptions.md
  - Reference:
      - coming-from.md
      - python.md
      - speed.md
      - developing.md
      - messages.md
