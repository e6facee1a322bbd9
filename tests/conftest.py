"""What the tests of the programs share: where the programs and the sample files are."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def build():
    """The build directory: LZFS_BUILD, or build/."""
    return Path(os.environ.get("LZFS_BUILD", ROOT / "build")).resolve()


@pytest.fixture(scope="session")
def samples():
    """Real .Z files, which are kept outside the project."""
    folder = ROOT.parent / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("../shared/samples is absent")
    return folder


@pytest.fixture(scope="session")
def sanitized(build):
    """Whether the programs carry a sanitizer, under which their memory says nothing."""
    options = json.loads((build / "meson-info" / "intro-buildoptions.json").read_text())
    return any(option["name"] == "b_sanitize" and option["value"] != "none" for option in options)
