"""Markdown tables, and the targets with how each fared."""

from collections.abc import Sequence
from pathlib import Path

from timing import Timing


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 20 else f"{value:.1f}" if value >= 2 else f"{value:.2f}"


def milliseconds(timing: Timing) -> str:
    return figure(1000 * timing.seconds)


def with_count(timing: Timing, right: int, by_lines: bool = False) -> str:
    """A time, and the count beside it in brackets; in bold if it is wrong."""
    count = timing.lines if by_lines else timing.count
    if count is None:
        return f"{milliseconds(timing)} (**no answer**)"
    mark = "" if count == right else "**"
    return f"{milliseconds(timing)} ({mark}{count:,}{mark})"


class Report:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.targets: list[list[str]] = []
        self.wrong: list[str] = []
        path.write_text("")

    def say(self, text: str) -> None:
        print(text, flush=True)
        with self.path.open("a") as file:
            print(text, file=file)

    def table(self, title: str, note: str, *columns: str) -> None:
        self.say(f"\n## {title}\n\n{note}\n")
        self.row(*columns)
        self.say("|---" * len(columns) + "|")

    def row(self, *cells: str) -> None:
        self.say("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")

    def at_least(self, work: str, value: float, target: float) -> None:
        self._target(work, value, f"at least {target:g}", value >= target)

    def at_most(self, work: str, value: float, target: float) -> None:
        self._target(work, value, f"at most {target:g}", value <= target)

    def _target(self, work: str, value: float, target: str, met: bool) -> None:
        self.targets.append([work, figure(value), target, "met" if met else "**missed**"])

    def expect(self, work: str, answers: Sequence[object], right: object) -> None:
        """Answers from lzfs. A wrong one fails the whole run."""
        if any(answer != right for answer in answers):
            self.wrong.append(work)

    def finish(self) -> None:
        if self.targets:
            self.table("Targets", "A figure without a unit is a ratio of times in this run.",
                       "Work", "Measured", "Target", "Verdict")
        for target in self.targets:
            self.row(*target)
        for work in self.wrong:
            self.say(f"\n**lzfs gave a wrong answer: {work}**")
