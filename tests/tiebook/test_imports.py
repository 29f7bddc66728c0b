"""Computing and loading results needs none of the drawing code."""

import subprocess
import sys

SCRIPT = """
import importlib, pkgutil, sys
import tiebook.results, tiebook.studies
for module in pkgutil.iter_modules(tiebook.studies.__path__, "tiebook.studies."):
    importlib.import_module(module.name)
print(sorted({"matplotlib", "ipywidgets", "tiebook.page"} & set(sys.modules)))
"""


def test_studies_and_results_load_no_drawing_library():
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "[]"
