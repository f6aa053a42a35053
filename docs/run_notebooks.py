"""Run the notebooks in Jupyter's kernel, and store their outputs for GitHub and the site to show.

uv run --with ipykernel --with nbclient python docs/run_notebooks.py
"""

import tempfile
from pathlib import Path

import nbformat
from nbclient import execute

if __name__ == "__main__":
    for path in sorted(Path(__file__).with_name("notebooks").glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        with tempfile.TemporaryDirectory() as scratch:
            execute(notebook, cwd=scratch, record_timing=False, coalesce_streams=True)
        nbformat.write(notebook, path)
        print(path.name)
