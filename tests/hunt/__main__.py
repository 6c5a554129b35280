"""Hunt for integrals on which autocc does worse than scipy, or a front worse than `quad`."""

import argparse
from collections import Counter

import autocc
from hunt.comparison import SILENT, UNSETTLED, ask, compare
from hunt.formulas import draw
from hunt.identities import IDENTITIES, check


def against_scipy(seed, indices, verbose):
    tally, losses, warnings = Counter(), 0, 0
    for index in indices:
        integral = draw(seed, index)
        found = compare(integral)
        ours, theirs = found.verdicts()
        tally[ours, theirs] += 1
        losses += found.is_loss()
        warnings += found.is_new_warning()
        notable = ours == SILENT or theirs == UNSETTLED
        if found.is_loss() or found.is_new_warning() or (verbose and notable):
            print(f"{index}: autocc {ours}, scipy {theirs}: {integral}\n    {found}", flush=True)
    print(f"{'autocc':10}{'scipy':10}")
    for (ours, theirs), count in sorted(tally.items()):
        print(f"{ours:10}{theirs:10}{count:7}")
    print(f"scipy is right, and autocc is silently wrong or raises: {losses}")
    print(f"scipy is right and quiet, and autocc warns: {warnings}")


def against_quad(seed, indices):
    """Put each integral to one front, in turn."""
    tally = Counter()
    for index in indices:
        integral, identity = draw(seed, index), IDENTITIES[index % len(IDENTITIES)]
        known = ask(autocc.quad, integral.function(), integral.a, integral.b)
        if known.is_quiet():
            answer, agrees = check(identity, integral, known)
            verdict = "complains" if answer.complaint else "agrees" if agrees else "differs"
            tally[identity.__name__, verdict] += 1
            if verdict != "agrees":
                print(f"{index}: {identity.__name__} {verdict}: {integral}")
                print(f"    {answer}, for {known.value!r}", flush=True)
    for (name, verdict), count in sorted(tally.items()):
        print(f"{name:18}{verdict:10}{count:7}")


def main():
    parser = argparse.ArgumentParser(prog="python -m hunt", description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--first", type=int, default=0, help="the index of the first formula")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--fronts", action="store_true", help="compare the other fronts with quad")
    parser.add_argument("--verbose", action="store_true", help="list what stays in doubt, too")
    options = parser.parse_args()
    indices = range(options.first, options.first + options.count)
    if options.fronts:
        against_quad(options.seed, indices)
    else:
        against_scipy(options.seed, indices, options.verbose)


if __name__ == "__main__":
    main()
