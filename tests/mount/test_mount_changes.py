"""A source that changes under the mount."""

import os
import shutil

import pytest

from mount_tools import (MIB, files_below, let_changes_show, lines_of, names_in, prose,
                         read_to_trouble, wait_until)


def look_at(tree):
    """All that a change could show in, which the kernel and the daemon then have cached."""
    return {
        "contents": {name: read_to_trouble(tree / name) for name in files_below(tree)},
        "sizes": {name: (tree / name).stat().st_size for name in files_below(tree)},
        "modes": {name: (tree / name).stat().st_mode for name in names_in(tree) if name != "link"},
        "link": os.readlink(tree / "link"),
        "present": [(tree.query("word") / name).exists() for name in ["new", "gone", "deep"]],
        **{name: (names_in(tree.query(name)), files_below(tree.query(name)),
                  lines_of(tree.query(name) / ".matches"))
           for name in ["word", "word~0,not", "wordy~2,best"]},
    }


def test_every_change_shows_within_a_second(source, mount):
    source.put_all({"gone.Z": "word", "same-size": "ward", "grows.gz": "no", "replaced.Z": "word",
                    "deep/er/est/a.Z": "no", "clash.Z": "word", "was-dir/a": "word",
                    "was-file": "word", "moved/a.Z": "word", "mode.Z": "no", "breaks.Z": "no"})
    (source / "link").symlink_to("clash.Z")
    tree = mount()
    before = look_at(tree)

    (source / "gone.Z").unlink()
    times = os.stat(source / "same-size")
    os.utime(source.put("same-size", "word"), ns=(times.st_atime_ns, times.st_mtime_ns))
    with open(source / "grows.gz", "ab") as file:
        file.write(source.pack(".gz", " word"))
    source.replace("replaced.Z", "other")
    source.put_all({"new.Z": "word", "deep/er/est/a.Z": "wordy", "clash": "plain"})
    shutil.rmtree(source / "was-dir")
    (source / "was-file").unlink()
    source.put_all({"was-dir": "word", "was-file/a": "word"})
    (source / "moved").rename(source / "elsewhere")
    (source / "mode.Z").chmod(0o500)
    source.put_damaged("breaks.Z", "no")
    let_changes_show()

    after = look_at(tree)
    assert after == look_at(mount())
    assert all(after[aspect] != before[aspect] for aspect in before)


def test_changes_in_quick_succession_are_not_missed(source, mount):
    tree = mount()
    for number in range(20):
        for text in ["word", "ward"]:
            source.put(str(number), text)
            attempt_to_cache = names_in(tree.query("word")), read_to_trouble(tree / str(number))
            assert set(attempt_to_cache[0]) <= {*map(str, range(20)), "LZFS-ERRORS"}
    let_changes_show()
    assert names_in(tree.query("word")) == []
    assert {(tree / name).read_text() for name in files_below(tree)} == {"ward"}


def grow(path, other):
    with open(path, "ab") as file:
        file.write(bytes(1000))


def overwrite(path, other):
    with open(path, "r+b") as file:
        file.write(other)


def replace(path, other):
    path.with_name("spare").write_bytes(other)
    path.with_name("spare").replace(path)


CHANGES = {"grow": grow, "overwrite": overwrite, "replace": replace,
           "shrink": lambda path, other: os.truncate(path, path.stat().st_size * 3 // 4),
           "vanish": lambda path, other: path.unlink()}


@pytest.mark.parametrize("suffix", ["", ".Z", ".gz"])
def test_a_change_during_a_read_gives_old_bytes_or_an_error(source, mount, cleanup, suffix):
    old = prose(2 * MIB, 1)
    packed, other = source.pack(suffix, old), source.pack(suffix, prose(2 * MIB, 2))
    paths = {name: source.store(name + suffix, packed) for name in CHANGES}
    tree = mount()
    files = {name: cleanup.enter_context(open(tree / name, "rb", buffering=0)) for name in CHANGES}
    for name, change in CHANGES.items():
        assert files[name].read(1000) == old[:1000]
        change(paths[name], other)
    let_changes_show()

    fresh = mount()
    assert names_in(tree) == names_in(fresh)
    for name, file in files.items():
        # The new bytes go through the page cache first, where they must not meet the old.
        assert read_to_trouble(tree / name) == read_to_trouble(fresh / name)
        data, error = read_to_trouble(os.dup(file.fileno()))
        assert old[1000:].startswith(data)
        assert error is None if name in ("replace", "vanish") else error in ("ESTALE", "EIO")
        assert error or data == old[1000:]


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_during_a_search_is_not_cached(source, mount, name):
    old, new = (text * 200_000 for text in (b"an old word\n", b"a newer one\n"))
    path = source.put("a", old)
    tree = mount()
    result = tree.query("word")
    whole = (result / ".matches").read_bytes()
    with open(result / ".matches", "rb", buffering=0) as report:
        first = report.read(100)
        CHANGES[name](path, new)
        rest, error = read_to_trouble(os.dup(report.fileno()))
    assert error == "ESTALE" or (error, first + rest) == (None, whole)
    wait_until(lambda: not tree.status("running"))
    let_changes_show()
    fresh = mount().query("word")
    assert names_in(result) == names_in(fresh)
    assert (result / ".matches").read_bytes() == (fresh / ".matches").read_bytes()


def test_a_current_directory_outlasts_changes(source, mount, start):
    source.put("d/a.Z", "word")
    shell = start("sh", "-c", "read go; ls; pwd -P", cwd=(tree := mount()).query("word") / "d",
                  stdin=-1)
    source.put("d/b.Z", "word")
    let_changes_show()
    assert names_in(tree.query("word") / "d") == ["a", "b"]
    assert shell.communicate(b"\n") == (b"a\nb\n" + bytes(tree.query("word") / "d") + b"\n", b"")
