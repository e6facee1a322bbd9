"""The option `untar`."""

import io
import os
import random
import tarfile

import pytest

from archive.archive_fixtures import DISTANCE, PATTERN, tar_of_tree, write_tree
from mount_tools import (MIB, files_below, let_changes_show, lines_of, names_in, prose,
                         read_to_trouble, records_of)
from programs import SUFFIXES, run, tar_of


def test_a_tar_file_is_like_the_tree_that_it_holds(build, source, mount):
    write_tree(build, source / "tree")
    archive = tar_of_tree(source / "tree")
    for suffix in SUFFIXES:
        source.put(f"as{suffix}-file/a.tar{suffix}", archive)
    tree, query = mount("untar"), f"query/{PATTERN}~{DISTANCE}"
    listing = ["find", ".", "-mindepth", "1", "-printf", "%p %y %m %U %Ts %l\n"]
    expected = records_of(tree / "tree" / query)
    assert len(expected) > 50
    for suffix in SUFFIXES:
        folder = tree / f"as{suffix}-file"
        assert files_below(folder / query / "a.tar") == files_below(tree / "tree" / query)
        assert records_of(folder / "a.tar" / query) == expected
        run("diff", "-r", folder / "a.tar", tree / "tree")
        assert sorted(run(*listing, cwd=folder / "a.tar").splitlines()) == \
            sorted(run(*listing, cwd=tree / "tree").splitlines())


def test_members_are_listed_and_searched_in_the_order_of_the_tar_file(source, mount):
    names = [f"{number:02}" for number in reversed(range(20))]
    members = {name: random.Random(name).randbytes(MIB) + b"word" for name in names}
    size = source.put("a.tar.zst", tar_of(members)).stat().st_size
    tree = mount("untar", "threads=1")
    assert os.listdir(tree / "a.tar") == names
    before = tree.bytes_read()
    assert os.listdir(tree / "a.tar/query/word~0,bytes") == names
    assert tree.bytes_read() - before < 2 * size
    report = lines_of(tree / "a.tar/query/word~0,bytes/.matches")
    assert [line.split(":")[0] for line in report] == sorted(names)


def test_a_tar_file_is_a_file_without_untar_and_inside_another(source, mount):
    inner = tar_of({"deep": b"word\n"})
    source.store("outer.taz", source.pack(".Z", tar_of({"in.tar.gz": source.pack(".gz", inner)})))
    source.put("false.tar", "word\n")
    assert files_below(mount()) == ["false.tar", "outer.tar"]
    tree = mount("untar")
    assert files_below(tree) == files_below(tree.query("word")) == ["false.tar", "outer.tar/in.tar"]
    assert (tree / "outer.tar/in.tar").read_bytes() == inner


def test_old_tar_files(source, mount, arena):
    (arena / "note").write_text("word\n")
    source.put("old.Z", run("tar", "-c", "--format=v7", "-C", arena, "note"))
    assert lines_of(mount("untar").query("word") / ".matches") == ["old/note:1:0:word"]


def test_names_and_links_stay_inside(source, mount):
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        for name, target in [("/etc/passwd", ""), ("../../up", ""), ("n" * 2000, ""),
                             ("absolute", "/etc/passwd"), ("d/climbs", "../../../up")]:
            header = tarfile.TarInfo(name)
            header.type, header.linkname = tarfile.SYMTYPE if target else tarfile.REGTYPE, target
            tar.addfile(header)
    source.put("a.tar.Z", archive.getvalue())
    top = mount("untar") / "a.tar"
    assert [name[:10] for name in files_below(top)] == ["etc/passwd", "n" * 10, "up"]
    assert (top / "absolute").resolve() == top / "etc/passwd"
    assert (top / "d/climbs").resolve() == top / "up"


@pytest.mark.parametrize("suffix", ["", ".Z", ".gz"])
def test_a_cut_tar_file_keeps_the_members_before_the_cut(source, mount, suffix):
    text = prose(50_000)
    source.put("a.tar" + suffix, tar_of({"a": b"word", "b": text, "c": b"word"})[:1536 + 30_000])
    tree = mount("untar")
    assert names_in(tree / "a.tar") == ["a", "b"]
    data, error = read_to_trouble(tree / "a.tar/b")
    assert data == text[:30_000]
    assert error == "EIO"
    assert names_in(tree.query("word") / "a.tar") == ["LZFS-ERRORS", "a"]
    assert [line.split(":")[0] for line in lines_of(tree.query("absent") / "LZFS-ERRORS")] == [
        "a.tar", "a.tar/b"]


def test_a_tar_file_can_change(source, mount):
    source.put("a.tar.Z", tar_of({"d/old": b"word", "same": b"one"}))
    tree = mount("untar")
    assert files_below(tree.query("word")) == ["a.tar/d/old"]
    with open(tree / "a.tar/same") as before:
        source.replace("a.tar.Z", tar_of({"same": b"two", "d/new": b"word"}))
        let_changes_show()
        assert files_below(tree.query("word")) == ["a.tar/d/new"]
        assert ((tree / "a.tar/same").read_text(), before.read()) == ("two", "one")
    source.replace("a.tar.Z", "a word")
    let_changes_show()
    assert os.listdir(tree.query("word")) == ["a.tar"]
    assert (tree / "a.tar").read_text() == "a word"
