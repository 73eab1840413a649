#!/usr/bin/env python3
"""Solves the validation cases, prints each against its reference, and draws them in docs/.

It fails if a value misses its band and is no known miss, or has left its value in
tests/public/pins.toml.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure

import validate_blasts
import validate_hypersonic
import validate_internal
import validate_rotors
import validate_schemes
import validate_steady
import validate_unsteady
import validate_wings
from runs import ROOT, Solver, argument_parser, binary_of, expectations, print_table, shipped
from verdicts import FAILURES, KNOWN_MISS, Verdict, judge, read_pins

# What solves and draws each group, and the size of its picture in inches.
GROUPS: dict[str, tuple[Callable[[Solver, Figure], Iterator[Verdict]], tuple[float, float]]] = {
    "steady": (validate_steady.steady, (14, 8)),
    "far-and-slow": (validate_steady.far_and_slow, (0, 0)),
    "baldwin-lomax": (validate_internal.baldwin_lomax, (12, 4.5)),
    "nozzles": (validate_internal.nozzles, (12, 4)),
    "sajben": (validate_internal.sajben, (12, 4)),
    "ducts": (validate_internal.ducts, (10, 5)),
    "cusp2": (validate_internal.cusp2, (14, 4)),
    "blunt-body": (validate_hypersonic.blunt_body, (10, 5)),
    "heating": (validate_hypersonic.heating, (12, 4)),
    "flare": (validate_hypersonic.flare, (12, 4.5)),
    "mhd": (validate_hypersonic.mhd, (14, 4)),
    "waves": (validate_unsteady.waves, (14, 4)),
    "scheme-papers": (validate_schemes.papers, (16, 4)),
    "scheme-curved": (validate_schemes.curved, (7, 5)),
    "scheme-table": (validate_schemes.table, (0, 0)),
    "scheme-adaptive": (validate_schemes.adaptive, (0, 0)),
    "shocks": (validate_schemes.shocks, (14, 10)),
    "blasts": (validate_blasts.blasts, (14, 8)),
    "taylor-green": (validate_unsteady.taylor_green, (14, 4)),
    "pitching": (validate_unsteady.pitching, (11, 4.5)),
    "cylinder": (validate_unsteady.cylinder, (11, 4)),
    "cylinder-des": (validate_unsteady.cylinder_des, (12, 8)),
    "onera-m6": (validate_wings.onera_m6, (14, 7)),
    "sections": (validate_wings.sections, (14, 4)),
    "agard445": (validate_wings.agard445, (14, 4.5)),
    "agard445-effects": (validate_wings.agard445_effects, (0, 0)),
    "agard445-rans": (validate_wings.agard445_rans, (11, 4)),
    "rotor37": (validate_rotors.speed_line, (13, 8)),
    "rotor37-flutter": (validate_rotors.blade_flutter, (14, 7)),
}
# The figures and pins of these groups and shipped cases are those of the scheme's first revision.
FIRST_REVISION = {
    "scheme-table",
    "scheme-adaptive",
    "scheme-curved",
    "taylor-green",
    "cylinder-des",
    "agard445",
    "agard445-effects",
    "agard445-rans",
    "rotor37",
    "rotor37-flutter",
}


def as_pinned(solver: Solver, name: str) -> Solver:
    return replace(solver, settings=("scheme.revision=1",)) if name in FIRST_REVISION else solver


def alone(solver: Solver, case: str) -> list[dict[str, str]]:
    """A shipped case against its own `[expect]`."""
    pins = {key: pin for key, pin in read_pins("shipped").items() if key[0] == case}
    return list(judge(expectations(case, solver.run(shipped(case), ranks=solver.ranks)), pins))


def conclude(lines: list[dict[str, str]]) -> int:
    """Prints the misses and the counts, and returns the exit code."""
    failures = [line for line in lines if line["verdict"] in FAILURES]
    misses = [line for line in lines if line["verdict"] == KNOWN_MISS]
    for title, listed in [("Known misses", misses), ("Failures", failures)]:
        if listed:
            print_table(title, listed)
    counts = Counter(line["verdict"] for line in lines)
    print("\n" + "; ".join(f"{word}: {count}" for word, count in counts.items()))
    return 1 if failures else 0


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=GROUPS, help="these groups, and not all")
    cases = sorted(path.name for path in (ROOT / "cases").iterdir())
    parser.add_argument("--case", nargs="+", choices=cases, default=[], help="these shipped cases")
    parser.add_argument("--keep", type=Path, help="a folder for the runs, from which they resume")
    parser.add_argument("--ranks", type=int, default=2, help="for the long runs")
    parser.add_argument("--pictures", type=Path, default=ROOT / "docs" / "pictures")
    arguments, lines = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as temporary:
        folder = (arguments.keep or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        solver = Solver(binary_of(arguments), folder, resumes=True, ranks=arguments.ranks)
        for case in arguments.case:
            rows = alone(as_pinned(solver, case), case)
            print_table(case, rows)
            lines += rows
        for name in arguments.only or ([] if arguments.case else GROUPS):
            group, size = GROUPS[name]
            figure = Figure(size, layout="constrained")
            rows = list(judge(group(as_pinned(solver, name), figure), read_pins(name)))
            print_table(name, rows)
            lines += rows
            for axes in figure.axes:
                if axes.get_legend_handles_labels()[0]:
                    axes.legend(fontsize="small")
            if figure.axes:
                figure.savefig(arguments.pictures / f"{name}.png", dpi=90)
    sys.exit(conclude(lines))


if __name__ == "__main__":
    main()
