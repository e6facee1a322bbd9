"""Fixtures that run lzfs-grep, and the programs that it is compared with, in a fresh directory."""

import json

import pytest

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
    """The plain dynamic program's records for a plain file, or None if it refuses the query."""
    program = Program(build / "tests" / "reference-search", tmp_path)

    def search(*arguments):
        done = program(*arguments)
        assert done.returncode in (0, 3), done.stderr
        return None if done.returncode else [json.loads(row) for row in done.stdout.splitlines()]

    return search
