"""Run planted and its peers in turn on the same inputs, check the answers, and print the ratios."""

from __future__ import annotations

import argparse
import os
import re

import dense
import install
import programs
import report
import solves
from cases import Failure, Options, Race, note

EXAMPLES = """examples:
  benches/compare --quick
  benches/compare product rank peak        the matrix cases that have targets
  benches/compare 'rank q=131 n=(32|64)$'
  benches/compare solve F4 share recover clique"""


def pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text, re.IGNORECASE)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"{text!r} is no regular expression: {error}") from error


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=EXAMPLES, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    cases = "run only the cases whose names match one of these regular expressions"
    parser.add_argument("patterns", metavar="CASE", nargs="*", type=pattern, help=cases)
    parser.add_argument("--quick", action="store_true", help="small sizes and few repeats")
    parser.add_argument("--json", action="store_true", help="print a list of {case, peer, ratio}")
    levels = install.levels()
    capped = os.environ.get("PLANTED_SIMD", "").strip().lower()
    parser.add_argument(
        "--simd",
        choices=levels,
        default=capped if capped in levels else levels[0],
        help="the instruction set; avx2 holds FFLAS-FFPACK to it too (default: %(default)s)",
    )
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    options = Options(arguments.quick, arguments.patterns, arguments.simd)
    install.prepare_environment(options.level)
    races: list[Race] = []
    peaks: list[dense.Peak] = []
    status = 0
    try:
        for group in (dense, solves, programs):
            for race in group.races(options):
                note(f"{race.case}: {report.duration(race.ours)}, {race.peer} {report.ratio(race)}")
                races.append(race)
        peaks.extend(dense.peaks(options))
        if not races and not peaks:
            raise Failure("no case matches: --help has examples")
    except (Failure, RuntimeError, OSError) as error:
        note(f"error: {error}")
        status = 1
    except KeyboardInterrupt:
        status = 130
    # What was measured before a failure is still worth having.
    if arguments.json:
        print(report.as_json(races, peaks))
    elif races or peaks:
        print(report.markdown(races, peaks, options.level))
    return status
