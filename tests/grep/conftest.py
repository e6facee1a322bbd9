"""Fixtures that run lzfs-grep, and the programs that it is compared with, in a fresh directory."""

import json
import subprocess

import pytest

from grep_tools import TIMEOUT, Program


@pytest.fixture
def grep(build, tmp_path):
    return Program(build / "cli" / "lzfs-grep", tmp_path)


@pytest.fixture
def put(build, tmp_path):
    """Writes a file in the test's directory, compressed as its suffix says."""
    own = [build / "cli" / "lzfs-compress", "-c"]
    packers = {".Z": own, ".lz78": own + ["--format=lz78"], ".gz": ["gzip"], ".bz2": ["bzip2"],
               ".xz": ["xz", "-0"], ".zst": ["zstd"]}

    def write(name, content):
        path = tmp_path / name
        data = content.encode() if isinstance(content, str) else content
        if path.suffix in packers:
            data = subprocess.run(packers[path.suffix], input=data, stdout=subprocess.PIPE,
                                  check=True, timeout=TIMEOUT).stdout
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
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
