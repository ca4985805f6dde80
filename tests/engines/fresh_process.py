import os
import subprocess
import sys
from pathlib import Path

import solver

PACKAGE = Path(solver.__file__).parent


def python(code, folder=PACKAGE.parent, **variables):
    """All that the code prints when it runs in a new process, with the solver that lies in `folder`."""
    environment = {**os.environ, "HETARO_ENGINE": "auto", **{key: str(value) for key, value in variables.items()}}
    # The installer's Python takes modules neither from its folder nor from PYTHONPATH.
    code = f"import sys; sys.path[:0] = {[str(variables.get('PYTHONPATH', folder)), str(folder)]!r}\n{code}"
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)
    return (done.stdout + done.stderr).strip()
