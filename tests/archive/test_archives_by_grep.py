"""However a text was saved and packed, lzfs-grep gives one answer."""

import csv
import json
import os
import subprocess

import pytest

from archive_fixtures import (DISTANCE, FORMS, PATTERN, TIMEOUT, run, tar_of, write_packed,
                              write_tree)


@pytest.fixture
def lzfs_grep(build):
    def search(*arguments, **options):
        return subprocess.run([build / "cli" / "lzfs-grep", *arguments], capture_output=True,
                              timeout=TIMEOUT, **options)

    return search


def records_of(done):
    assert (done.returncode, done.stderr) == (0, b"")
    return [json.loads(row) for row in done.stdout.splitlines()]


@pytest.mark.parametrize("name", FORMS)
def test_one_answer_for_every_form_and_format(build, lzfs_grep, tmp_path, name):
    form = FORMS[name]
    query = [f"-k{DISTANCE}", *([f"--enc={form.named}"] if form.named else []), PATTERN]
    expected = list(form.records())
    plain = "".join(f"{row['line']}:{row['distance']}:{row['text']}\n" for row in expected)
    printed_in = form.codec if form.codec in ("cp1252", "latin-1") else "utf-8"
    for path in write_packed(build, tmp_path, "text", form.content()):
        assert records_of(lzfs_grep("--json", *query, path)) == [
            {"path": str(path), **record} for record in expected]
        piped = lzfs_grep("-n", "--distance", *query, input=path.read_bytes())
        assert piped.stdout == plain.encode(printed_in), path


def test_offsets_in_an_encoding_with_shifts(lzfs_grep, tmp_path):
    content = "一行目\nthe 港の船 is here\n".encode("iso-2022-jp")
    (tmp_path / "text").write_bytes(content)
    [record] = records_of(lzfs_grep("--json", "--enc=ISO-2022-JP", "港の船", tmp_path / "text"))
    assert record["offset"] == content.index(b"the")
    assert content[record["start"]:record["end"]].decode("iso-2022-jp") == "港の船"


def test_samples_do_what_their_manifest_says(lzfs_grep, samples):
    with open(samples / "MANIFEST.tsv") as manifest:
        rows = list(csv.DictReader(manifest, delimiter="\t"))
    assert rows
    for row in rows:
        done = lzfs_grep("-c", "-k1", "2018 ", samples / row["file"])
        if row["expect"] == "reads":
            content = run("gzip", "-dc", input=(samples / row["file"]).read_bytes())
            assert done.stdout == lzfs_grep("-c", "-k1", "2018 ", input=content).stdout
            assert done.stderr == b""
        else:
            assert done.returncode == 2 and row["file"].encode() in done.stderr
            assert (b"not supported" in done.stderr) == (row["expect"] == "unsupported")


def test_a_tar_gives_the_answers_of_its_tree(build, lzfs_grep, tmp_path):
    def answers(top, *flags):
        records = records_of(lzfs_grep("--json", f"-k{DISTANCE}", *flags, PATTERN, top))
        return sorted((os.path.relpath(row.pop("path"), top), *row.values()) for row in records)

    write_tree(build, tmp_path / "tree")
    expected = answers(tmp_path / "tree", "-r")
    assert {"hard", "sparse", "n" * 255} < {row[0] for row in expected}
    for path in write_packed(build, tmp_path, "tree.tar", tar_of(tmp_path / "tree")):
        assert answers(path, "--untar") == expected, path


@pytest.mark.parametrize("suffix, command", [("", "cat"), (".gz", "gzip")])
def test_a_member_that_is_cut_is_searched_up_to_the_cut(lzfs_grep, tmp_path, suffix, command):
    lines = b"".join(b"line %d\n" % number for number in range(20000))
    (tmp_path / "tree").mkdir()
    (tmp_path / "tree" / f"text{suffix}").write_bytes(run(command, input=lines))
    (tmp_path / "cut.tar").write_bytes(tar_of(tmp_path / "tree")[:20000])
    done = lzfs_grep("--untar", "-x", "line 1000", "cut.tar", cwd=tmp_path)
    assert done.stdout == f"cut.tar/text{suffix}:line 1000\n".encode()
    assert done.returncode == 2 and b"cut.tar: the tar file is cut short" in done.stderr


def test_only_the_libraries_in_use_are_loaded(lzfs_grep, tmp_path):
    def libraries(*flags):
        trace = lzfs_grep(*flags, "harbour", tmp_path / "a.tar.Z",
                          env={**os.environ, "LD_DEBUG": "files"}).stderr
        return {name for name in ["archive", "magic", "isal", "lzma", "zstd", "bz2"]
                if f"file=lib{name}.so".encode() in trace}

    (tmp_path / "tree").mkdir()
    (tmp_path / "tree" / "text").write_text("harbour\n")
    (tmp_path / "a.tar.Z").write_bytes(run("compress", input=tar_of(tmp_path / "tree")))
    assert libraries() == libraries("--type=text") == set()
    assert "archive" in libraries("--untar")
    assert "magic" in libraries("--type=text/*")
