"""Sections that set the engines beside one another."""

import random

from bench import AGREP, COUNTS_NOTE, ENGINES, Bench, Query
from counting import EXPRESSION
from report import figure, milliseconds, with_count
from timing import Timing, best, ends_within, fastest, peak_mib

REFUSED = 2
SWEEP_LENGTHS = [4, 8, 16, 32, 64, 200]
SWEEP_BUDGET_SECONDS = 0.1


def draw_pattern(text: bytes, length: int, rng: random.Random) -> str:
    """A piece of a text, less its line ends, that starts with a letter or digit."""
    while True:
        start = rng.randrange(len(text) - 2 * length)
        piece = text[start:start + 2 * length].replace(b"\n", b"")[:length]
        if len(piece) == length and piece.isascii() and piece[:1].isalnum():
            return piece.decode()


def forced(bench: Bench, query: Query, engine: str, patience: float, budget: float,
           file: str | None = None) -> Timing | str:
    """An engine's time, or why it has none."""
    command = bench.counting(query, f"--engine={engine}", file=file)
    if not ends_within(command, patience):
        return f"over {figure(1000 * patience)}"
    timing = best(command, budget)
    return "refuses" if timing.status == REFUSED else timing


def compare_engines(bench: Bench, query: Query, auto: Timing, patience: float, budget: float,
                    file: str | None = None) -> tuple[list[str], Timing]:
    """A cell for each forced engine, and the best of them; all must count as auto did."""
    outcomes = [forced(bench, query, engine, patience, budget, file) for engine in ENGINES]
    timings = [outcome for outcome in outcomes if isinstance(outcome, Timing)]
    bench.report.expect(f"{query} in {file or query.corpus}, by engine",
                        [timing.count for timing in timings], auto.count)
    cells = [milliseconds(each) if isinstance(each, Timing) else each for each in outcomes]
    return cells, fastest(timings or [auto])


def engines(bench: Bench) -> None:
    """each engine on short and on long phrases, and the sparse engine's tau"""
    report = bench.report
    report.table("Engines", "Milliseconds on one thread.", "Corpus", "Query", "Lines", "auto",
                 *ENGINES)
    for query in [Query("english", "characteristic", 2), Query("english", "pattern", 2), EXPRESSION,
                  Query("dna", "GTGCCAGCAGCCGCGGTAAT", 1), Query("run-line", "harbor", 3)]:
        alone = Query(query.corpus, query.pattern, query.edits, (*query.flags, "-j1"))
        auto = best(bench.counting(alone))
        cells, _ = compare_engines(bench, alone, auto, patience=3, budget=0.3)
        report.row(query.corpus, str(query), str(auto.count), milliseconds(auto), *cells)

    query = Query("english", "characteristic", 2)
    report.table("The sparse engine's tau", f"{query} in english, on one thread. {COUNTS_NOTE}",
                 "tau", "Time", "Peak MiB")
    for tau in (1, 4, 16, 64):
        command = bench.counting(query, "-j1", "--engine=sparse", f"--tau={tau}")
        timing = best(command)
        report.expect(f"tau {tau}", [timing.count], bench.right_count(query))
        report.row(str(tau), with_count(timing, bench.right_count(query)),
                   figure(peak_mib(command)))


def sweep(bench: Bench) -> None:
    """auto against the best forced engine, with seeded patterns"""
    files = [("english", "english.Z"), ("dna", "dna.Z"), ("english", "english-12-bit.Z"),
             ("english", "english.lz78")]
    if bench.corpora.samples.is_dir():
        files.append(("satellites", "satellites.Z"))
    rng = random.Random(bench.seed)
    bench.report.table("The planner", f"Milliseconds; patterns drawn with seed {bench.seed}. An "
                       "engine is stopped once it is well behind.", "File", "m", "K", "Lines",
                       "auto", *ENGINES, "auto over the best")
    ratios = []
    for corpus, file in files:
        text = bench.corpora[corpus].read_bytes()
        for length in SWEEP_LENGTHS:
            for edits in sorted({0, length // 8, length // 3}):
                query = Query(corpus, draw_pattern(text, length, rng), edits)
                auto = best(bench.counting(query, file=file), SWEEP_BUDGET_SECONDS)
                cells, rival = compare_engines(bench, query, auto, 1.5 * auto.seconds + 0.01,
                                               SWEEP_BUDGET_SECONDS, file)
                ratios.append(auto.seconds / rival.seconds)
                bench.report.row(file, str(length), str(edits), str(auto.count),
                                 milliseconds(auto), *cells, f"{ratios[-1]:.2f}")
    bench.report.at_most("auto over the best forced engine: the worst point", max(ratios), 1.25)
    bench.report.at_most(f"Points of {len(ratios)} at which that is over 1.25",
                         sum(ratio > 1.25 for ratio in ratios), 0)


def papers(bench: Bench) -> None:
    """the papers' experiments: K = 1 as m grows, and m = 14 as K grows"""
    rng = random.Random(bench.seed)
    text = bench.corpora["english"].read_bytes()
    fourteen = draw_pattern(text, 14, rng)
    queries = [Query("english", draw_pattern(text, length, rng), 1)
               for length in (8, 16, 24, 32, 48, 64, 80)]
    queries += [Query("english", fourteen, edits) for edits in range(1, 6)]
    bench.report.table("The papers' experiments", f"english; patterns drawn with seed "
                       f"{bench.seed}. {COUNTS_NOTE}", "m", "K", "auto", *ENGINES, AGREP)
    for query in queries:
        auto = best(bench.counting(query))
        cells, _ = compare_engines(bench, query, auto, patience=1, budget=0.2)
        agrep = bench.agrep(query, bench.corpora["english.Z"])
        bench.report.row(str(len(query.pattern)), str(query.edits),
                         with_count(auto, auto.count or 0), *cells,
                         with_count(agrep, auto.count or 0))
