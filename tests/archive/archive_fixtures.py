"""One text in every form and format, and a tree to pack into tar files."""

import os
import unicodedata

from programs import SUFFIXES, pack, run

PATTERN, DISTANCE = "naïve café", 2
# Each line, with its best match and that one's distance.
LINES = [
    ("naïve café, said the first line", "naïve café", 0),
    ("", None, None),
    ("nothing to see: £5", None, None),
    ("Über die naive cafe", "naive cafe", 2),
    *[(f"filler {number} " * 9, None, None) for number in range(1500)],
    ("the last is a naïve cfé", "naïve cfé", 1),
]


class Form:
    def __init__(self, codec, mark="", line_end="\n", normal="NFC", final=True, named=None):
        self.codec, self.mark, self.line_end = codec, mark, line_end
        self.normal, self.final, self.named = normal, final, named

    def encode(self, text):
        return unicodedata.normalize(self.normal, text).encode(self.codec)

    def content(self):
        text = self.line_end.join(line for line, _, _ in LINES)
        return self.encode(self.mark + text + (self.line_end if self.final else ""))

    def records(self):
        """What --json must give, less the path."""
        offset = len(self.encode(self.mark))
        for number, (line, match, distance) in enumerate(LINES, 1):
            if match:
                start = offset + len(self.encode(line[:line.index(match)]))
                yield {"line": number, "offset": offset, "start": start,
                       "end": start + len(self.encode(match)), "distance": distance,
                       "text": unicodedata.normalize(self.normal, line)}
            offset += len(self.encode(line + self.line_end))


MARK = "\ufeff"
FORMS = {
    "utf8": Form("utf-8"),
    "utf8-mark": Form("utf-8", MARK),
    "utf8-crlf": Form("utf-8", line_end="\r\n"),
    "utf8-cr": Form("utf-8", line_end="\r"),
    "utf8-mark-cr": Form("utf-8", MARK, "\r", final=False),
    "utf8-unended": Form("utf-8", final=False),
    "utf8-decomposed": Form("utf-8", normal="NFD"),
    "windows-1252": Form("cp1252", line_end="\r\n"),
    "latin1-cr": Form("latin-1", line_end="\r"),
    "utf16le": Form("utf-16-le"),
    "utf16be": Form("utf-16-be", final=False),
    "utf16le-mark-crlf": Form("utf-16-le", MARK, "\r\n"),
    "utf16be-mark-cr-decomposed": Form("utf-16-be", MARK, "\r", "NFD"),
    "mac": Form("mac-roman", line_end="\r", named="MACINTOSH"),
    "ebcdic": Form("cp037", named="IBM037"),
    "gb18030": Form("gb18030", named="GB18030"),
    "utf32": Form("utf-32-be", MARK, named="UTF-32"),
    "utf32be-marked": Form("utf-32-be", MARK),
    "utf32le-marked": Form("utf-32-le", MARK),
    "mark-overrules-name": Form("utf-16-le", MARK, named="KOI8-R"),
}


def write_packed(build, folder, stem, content):
    """Writes `stem` in every format, each in a folder of its own. Returns the paths, in order."""
    paths = []
    for suffix in SUFFIXES:
        path = folder / f"as{suffix}-file" / (stem + suffix)
        path.parent.mkdir(parents=True)
        path.write_bytes(pack(build, suffix, content))
        paths.append(path)
    return sorted(paths, key=lambda path: path.parent.name)


def write_tree(build, root):
    """Texts in many forms, compressed or not, among links, a sparse file and awkward names."""
    for index, (name, form) in enumerate(FORMS.items()):
        suffix = SUFFIXES[index % len(SUFFIXES)]
        path = root / f"folder {index % 3}" / (name + suffix)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pack(build, suffix, form.content()))
    for index in range(300):
        (root / "folder 0" / f"small-{index}").write_text("naught\n" if index % 7 else PATTERN)
    # Neighbours in the tar file, which only together would match.
    (root / "half-1").write_text(" " * 507 + "naive")
    (root / "half-2").write_text(" cafe")
    for name in ["n" * 255, os.fsdecode(b"caf\xe9"), "two\nlines"]:
        (root / name).write_text(PATTERN + "\n")
    (root / "empty").touch()
    with open(root / "sparse", "w") as sparse:
        sparse.seek(1 << 20)
        sparse.write(PATTERN)
    os.link(root / "two\nlines", root / "hard")
    os.symlink("folder 1/utf8-mark.Z", root / "soft")


def tar_of_tree(root):
    return run("tar", "-cS", "--sort=name", "-C", root, ".")
