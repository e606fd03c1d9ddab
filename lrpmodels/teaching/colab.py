"""The first code cell of every notebook.

It never installs by the name "lrpmodels": what a registry offers under that name need not be this package.
"""

INSTALL = """\
# On Google Colab, this cell installs lrpmodels. Anywhere else it does nothing.
import importlib.util
import subprocess
import sys
from pathlib import Path

PACKAGE = ""  # The address of its wheel, or git+ and that of its repository. If empty, upload the wheel.

if "google.colab" in sys.modules and not importlib.util.find_spec("lrpmodels"):
    if not PACKAGE and not list(Path().glob("lrpmodels-*-any.whl")):
        print("Choose the file lrpmodels-...-any.whl that your lecturer gave you.")
        importlib.import_module("google.colab.files").upload()
    wheels = sorted(Path().glob("lrpmodels-*-any.whl"), key=lambda wheel: wheel.stat().st_mtime)
    if not PACKAGE and not wheels:
        raise RuntimeError("No file lrpmodels-...-any.whl was uploaded. Keep its name, and try again.")
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--", PACKAGE or str(wheels[-1])]
    if (installed := subprocess.run(pip, capture_output=True, text=True)).returncode:
        raise RuntimeError(f"pip could not install lrpmodels:\\n{installed.stderr}")
    importlib.invalidate_caches()
"""
