# The quick checks of .ci/run, with the locked tools.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: style
        entry: uv run --locked ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: format
        entry: uv run --locked ruff format --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: types
        entry: uv run --locked mypy
        language: system
        files: ^(app|solver)/.*\.py$
        pass_filenames: false
      - id: lint-imports
        name: layers
        entry: uv run --locked lint-imports
        language: system
        files: ^((app|solver)/.*\.py|pyproject\.toml)$
        pass_filenames: false
