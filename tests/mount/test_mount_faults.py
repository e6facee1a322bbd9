"""The Nth allocation, read or other call fails, for every N."""

import ctypes
import errno
import itertools
import mmap
import os
import shutil

import pytest

from mount_tools import lines_of, names_in, prose, records_of, wait_until
from programs import tar_of

KINDS = {"allocation": 1, "read": 2, "other call": 3}
COPIES_AT_ONCE = 30
TEXT = prose(3000) + b"\na harbour\n"


class Plan(ctypes.Structure):
    """As in failing_calls.c."""
    _fields_ = [(name, ctypes.c_long) for name in ["kind", "countdown", "lasting", "blocks"]]


@pytest.fixture
def plan(arena):
    with open(arena / "plan", "w+b") as file:
        file.truncate(ctypes.sizeof(Plan))
        return Plan.from_buffer(mmap.mmap(file.fileno(), 0))


def listing(top, query):
    names = names_in(top / query)
    if "LZFS-ERRORS" in names:
        raise OSError(errno.EIO, "the listing says that it is not whole")
    return names


def reading(top, _):
    return [(top / name).read_bytes() for name in ["a", "d/b", "link", "t.tar/c"]]


def reports(top, query):
    return lines_of(top / f"{query},best/.matches"), records_of(top / query / "d")


def errors(top, query):
    return [line for line in lines_of(top / query / "e/LZFS-ERRORS") if "damaged" in line] or \
        listing(top, f"{query}/e")


@pytest.mark.parametrize("work", [listing, reading, reports, errors])
@pytest.mark.parametrize("kind", KINDS)
def test_a_failure_is_an_error_and_leaves_no_trace(build, source, mount, arena, plan, kind, work):
    source.put_all({"model/a.Z": TEXT, "model/d/b.gz": TEXT, "model/e/near.lz78": "harbour",
                    "model/none": "no", "model/t.tar.Z": tar_of({"c": TEXT})})
    source.put_damaged("model/e/bad.Z", "no")
    (source / "model/link").symlink_to("d/../a.Z")

    def mount_failing():
        plan.blocks = 0
        return mount("untar", *["allow_other"] * (os.geteuid() == 0),
                     program=[build / "tests/mount/failing-lzfs"],
                     env={**os.environ, "FAILURE_PLAN": str(arena / "plan")})

    def fresh_cases():
        """Directories and query names that nothing is cached about."""
        for first in itertools.count(0, COPIES_AT_ONCE):
            numbers = range(first, first + COPIES_AT_ONCE)
            for number in numbers:
                shutil.copytree(source / "model", source / str(number), symlinks=True)
            source.settle()
            for number in numbers:
                yield tree / str(number), f"query/harbor~{1:0{2 + number}}"

    tree = mount_failing()
    right = work(tree / "model", "query/harbor~1")
    tree.close()
    blocks_at_exit = plan.blocks

    tree = mount_failing()
    cases, descriptors, failures = fresh_cases(), tree.descriptors(), 0
    for plan.lasting in (False, True):
        for nth, case in enumerate(cases):
            plan.countdown, plan.kind = nth, KINDS[kind]
            try:
                assert work(*case) == right, nth
            except OSError as error:
                assert error.errno in (errno.ENOMEM, errno.EIO, errno.EMFILE, errno.ESTALE)
                failures += 1
            plan.kind = 0
            dealt = plan.countdown < 0
            assert work(*case) == right, nth
            if not dealt:
                break
    assert failures > 5
    wait_until(lambda: tree.descriptors() == descriptors)
    tree.close()
    assert plan.blocks == blocks_at_exit
