"""Ordinary tools see in the mount, and in a result, what they see in the unpacked tree."""

import mmap
import os
import shutil

import pytest

from mount_tools import MIB, attempt, files_below, prose
from programs import run

WORD = b"harbour\n"
FILES = {
    "big.Z": prose(MIB) + WORD, "zeros.Z": WORD + bytes(200_000), "other.gz": prose(9000),
    "empty.Z": b"", "d/script.xz": b"#!/bin/sh\necho " + WORD, "d/page.lz78": b"<html>" + WORD,
    "d/e/two words.bz2": WORD, "d/e/caf\udce9.zst": b"caf\xe9 " + WORD, "d/plain": WORD * 3,
    "none/a.Z": prose(100),
}
LISTING = ["find", ".", "-path", "./query", "-prune", "-o", "-printf", "%p %y %m %U %G %T@ %l\n"]


@pytest.fixture(params=["mirror", "result"])
def trees(request, source, mount, arena):
    """What lzfs shows, and a real tree that is like it."""
    source.put_all(FILES)
    (source / "d/script.xz").chmod(0o755)
    (source / "d/link").symlink_to("../big.Z")
    run("find", source.path, "-exec", "touch", "-hd", "1994-05-06 07:08:09.25", "{}", "+")
    real = arena / "real"
    pairs = {real: source.path}
    for name, content in FILES.items():
        if request.param == "mirror" or WORD in content:
            path = (real / name).with_suffix("")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            pairs |= {path: source / name, path.parent: (source / name).parent}
    if request.param == "mirror":
        (real / "d/link").symlink_to("../big")
        shutil.copystat(source / "d/link", real / "d/link", follow_symlinks=False)
    for path, original in pairs.items():
        shutil.copystat(original, path)
    run("chmod", "-R", "a-w", real)
    tree = mount()
    return tree.point if request.param == "mirror" else tree.query("harbor~1"), real


def described(tree):
    return sorted(run(*LISTING, cwd=tree).splitlines())


def assert_alike(one, other):
    run("diff", "-r", "--no-dereference", "--exclude=query", one, other)
    assert described(one) == described(other)


def test_diff_and_find(trees):
    assert_alike(*trees)


@pytest.mark.parametrize("command", [["cp", "-a"], ["rsync", "-a"]], ids=lambda words: words[0])
def test_copying(trees, arena, command):
    shown, real = trees
    run(*command, f"{shown}/.", arena / "copy")
    assert_alike(arena / "copy", real)


def test_tar(trees):
    ours, theirs = (run("tar", "-c", "--sort=name", "--exclude=./query", "-C", tree, ".")
                    for tree in trees)
    assert ours == theirs


@pytest.mark.parametrize("command", [
    "du -a --apparent-size -B1 --exclude=query . | grep -a -e big -e zeros -e two -e caf",
    "du -a -B4096 --exclude=query . | grep -a -e zeros -e two -e caf",
    "grep -rn --exclude-dir=query harbour . 2>&1",
    "find . -path ./query -prune -o -type f -exec file {} +",
    "tac big | cksum; tail -c 5000 big; tail -n 3 big; d/script",
], ids=lambda command: command[:5])
def test_reading(trees, command):
    ours, theirs = (sorted(run("sh", "-c", command, cwd=tree).splitlines()) for tree in trees)
    assert ours and [row.split() for row in ours] == [row.split() for row in theirs]


@pytest.mark.parametrize("flags", [mmap.MAP_SHARED, mmap.MAP_PRIVATE])
def test_mapping(trees, flags):
    shown, real = trees
    for name in set(files_below(real)) - {"empty"}:
        with open(shown / name, "rb") as file, \
                mmap.mmap(file.fileno(), 0, flags, mmap.PROT_READ) as mapped:
            assert mapped[::-1] == (real / name).read_bytes()[::-1]


def test_a_source_that_is_itself_a_fuse_mount(source, mount, new_point):
    if not shutil.which("bindfs"):
        pytest.skip("bindfs is absent")
    source.put_all(FILES)
    remote = new_point()
    run("bindfs", "--no-allow-other", source.path, remote)
    near, far = mount(), mount(of=remote)
    assert_alike(near.point, far.point)
    assert_alike(near.query("harbor~1"), far.query("harbor~1"))
    assert (far.query("harbor~1") / ".matches").read_bytes() == \
        (near.query("harbor~1") / ".matches").read_bytes() != b""


def test_a_mount_inside_the_source_is_ordinary_data(source, mount, arena):
    (arena / "inner").mkdir()
    os.rename(source.put("a.Z", WORD), arena / "inner/a.Z")
    mount(of=arena / "inner", on=source / "d/inner")
    assert files_below(mount().query("harbor~1")) == ["d/inner/a"]


def test_a_source_that_goes_away_gives_errors(source, mount):
    source.put("a.Z", WORD)
    remote = mount()
    tree = mount(of=remote.point)
    assert (tree / "a").read_bytes() == WORD
    remote.close()
    assert attempt("ls", tree.query("harbour")).returncode == 2
