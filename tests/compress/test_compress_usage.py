"""The command line of lzfs-compress."""

import re

import pytest

from programs import Terminal


def test_help_and_version(compress):
    assert max(map(len, compress.lines("--help"))) <= 80
    assert re.fullmatch(r"lzfs-compress \d+\.\d+\.\d+", *compress.lines("--version"))


@pytest.mark.parametrize("arguments, words", [
    (["-b8"], "9 to 16"),
    (["-b17"], "9 to 16"),
    (["-b", "12x"], "not '12x'"),
    (["-b"], "-b needs a value"),
    (["--bits"], "--bits needs a value"),
    (["--format=zip"], "Z or lz78"),
    (["--format=lz78", "-b12"], "-b is for --format=Z"),
    (["-c", "a", "b"], "joined files cannot be read"),
    (["-", "-"], "joined files cannot be read"),
    (["-k"], "inputs are always kept"),
    (["-y"], "unknown flag -y"),
    (["--fromat=Z"], "the nearest is --format"),
    (["--fo"], "could be --force or --format"),
    (["--test=1"], "--test takes no value"),
])
def test_a_wrong_command_line_says_what_to_change(compress, arguments, words):
    assert words in compress.refusal(*arguments)


def test_a_wrong_instruction_set(compress):
    assert "LZFS_SIMD" in compress.refusal(env={"LZFS_SIMD": "mmx"})


def test_compressed_data_and_terminals(compress):
    assert b"is a terminal" in compress.on_terminal()
    assert compress.on_terminal("-f") == b"\x1f\x9d\x90"
    with Terminal() as terminal:
        assert "is a terminal" in compress.failure("-d", stdin=terminal.device)
