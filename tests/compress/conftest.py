"""Fixtures that run lzfs-compress in a fresh directory, and texts for it."""

import random

import pytest

from programs import Program


class Compressor(Program):
    def output(self, *arguments, **options):
        """Of a run that must succeed in silence."""
        done = self(*arguments, **options)
        assert (done.returncode, done.stderr) == (0, b"")
        return done.stdout

    def failure(self, *arguments, **options):
        return self.refusal(*arguments, status=1, **options)

    def files(self):
        """All that is in its directory, hidden files too."""
        return sorted(str(path.relative_to(self.directory))
                      for path in self.directory.rglob("*") if not path.is_dir())


@pytest.fixture
def compress(build, tmp_path):
    return Compressor(build / "cli" / "lzfs-compress", tmp_path)


@pytest.fixture(scope="session")
def mixed_text():
    """Words, a run, noise and other words: it fills a table of any width and then outgrows it."""
    rng = random.Random(1)

    def words(letters, count):
        known = ["".join(rng.choices(letters, k=rng.randint(1, 9))) for _ in range(5000)]
        return " ".join(rng.choices(known, k=count)).encode()

    return (words("etaoinshr\n", 90_000) + bytes(100_000) + rng.randbytes(150_000)
            + words("ABCDEFG", 60_000))
