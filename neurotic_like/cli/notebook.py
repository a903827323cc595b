"""Opens a copy of the tutorial notebook, for `--launch-example-notebook`."""

import subprocess
import sys
from importlib.resources import files
from importlib.util import find_spec

from neurotic_like.base.edition import is_standalone
from neurotic_like.base.errors import InputError
from neurotic_like.base.files import write_atomically
from neurotic_like.demo import make_demo

_NAME = "tutorial.ipynb"


def launch_notebook() -> int:
    path = make_demo().with_name(_NAME)
    if not path.exists():
        write_atomically(path, files("neurotic_like.demo").joinpath(_NAME).read_bytes())
    program = next(filter(find_spec, ("notebook", "jupyterlab")), None)
    if program is None or is_standalone():
        raise InputError(
            f"The tutorial is {path}. It needs neurotic-like as a Python package, and "
            "Jupyter: pip install notebook"
        )
    return subprocess.call([sys.executable, "-m", program, str(path)], cwd=path.parent)
