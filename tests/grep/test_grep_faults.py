"""Whichever allocation fails, the answer is right or the exit status says that it may not be."""

import itertools
import re

import pytest

from programs import tar_of


@pytest.mark.parametrize("arguments", [
    ["-j1", "-rnC1", "--color=always", "--exclude-from=globs", "-f", "patterns", "d", "-"],
    ["-j2", "-r1", "--best", "--json", "word", "d", "-"],
    ["-j1", "-c1", "--best", "--files0-from=list", "word"],
    ["-j1", "--untar", "-l", "word", "t.tar.Z"],
    ["--print-name", "--type=text/*", "word"],
], ids=" ".join)
def test_each_allocation_fails_in_turn(grep, put, build, sanitized, arguments):
    if sanitized:
        pytest.skip("a sanitizer has its own allocator")
    text = b"one\na word\nward\n"
    put("d/a.Z", text)
    put("d/e/b", text)
    put("globs", "*.c\n")
    put("patterns", "word\n")
    put("list", "d/a.Z\0d/e/b\0")
    put("t.tar.Z", tar_of({"member": text}))
    expected = grep.output(*arguments, input=text)
    for number in itertools.count():
        done = grep(*arguments, input=text, env={
            "LD_PRELOAD": build / "tests/grep/scarce-memory.so", "FAILING_ALLOCATION": str(number)})
        if done.returncode == 2:
            assert re.search(b"lzfs-grep: .*(memory|cannot be loaded)", done.stderr), number
        else:
            assert (done.returncode, done.stdout) == (0, expected), number
        if b"allocation failed" not in done.stderr:
            break
    assert number > 3
