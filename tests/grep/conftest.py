"""Fixtures that run lzfs-grep, and the programs that it is compared with, in a fresh directory."""

import pytest

from option_cases import Reference
from programs import Program, pack


@pytest.fixture
def grep(build, tmp_path):
    return Program(build / "cli" / "lzfs-grep", tmp_path)


@pytest.fixture
def put(build, tmp_path):
    """Writes a file in the test's directory, compressed as its suffix says."""
    def write(name, content):
        path = tmp_path / name
        data = content.encode() if isinstance(content, str) else content
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pack(build, path.suffix, data))
        return path

    return write


@pytest.fixture
def reference(build, tmp_path):
    return Reference(build, tmp_path)
