"""How `make lab` starts JupyterLab: in the book's folder, on its first page."""

from pathlib import Path

here = Path(__file__).resolve().parent
c = get_config()  # noqa: F821
c.ServerApp.root_dir = str(here.parent)
c.LabApp.default_url = "/lab/tree/index.ipynb"
# overrides.json opens the Markdown pages as text to read, not to edit.
c.LabApp.app_settings_dir = str(here)
