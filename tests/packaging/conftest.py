"""A user's shell, in an empty directory."""

import os
import shutil

import pytest

from programs import run


@pytest.fixture
def shell(build, tmp_path):
    """Runs a script that must succeed, with the programs in its PATH. It may mount on `mnt`."""
    if not (os.access("/dev/fuse", os.R_OK | os.W_OK) and shutil.which("fusermount3")):
        pytest.skip("FUSE is absent")
    path = f"{build / 'fuse'}:{build / 'cli'}:{os.environ['PATH']}"

    def output(script):
        return run("bash", "-e", "-o", "pipefail", "-c", script, cwd=tmp_path,
                   env={**os.environ, "PATH": path, "LC_ALL": "C"}).decode()

    (tmp_path / "mnt").mkdir()
    yield output
    output("! mountpoint -q mnt || fusermount3 -uz mnt")
