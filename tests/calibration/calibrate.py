"""Measure false alarms, coverage and power by simulation, and print the table. Fails if a test is out of bounds."""

import argparse
import importlib
import sys
import time
import zlib
from functools import cache
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed

from capelin_lib import claims, data

sys.path[:0] = [str(Path(__file__).parent), str(Path(__file__).parents[2] / "notebooks")]
PARTS = 4  # of each case, to share among the cores


@cache
def cases(chapter):
    return {case.id: case for case in importlib.import_module(f"for_{chapter}").cases(data.load("survey"))}


def count(chapter, id, part):
    case, first = cases(chapter)[id], zlib.crc32(f"{chapter}.{id}".encode()) // 2
    found = [case.trial(first + run) for run in range(part, case.runs, PARTS)]
    return [each if isinstance(each, str) else case.measure for each in found if each]


def main():
    from acceptance import acceptable

    from support.chapters import NAMES

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="*", default=list(NAMES))
    parser.add_argument("--only", nargs="+", metavar="ID", help="just these cases")
    parser.add_argument("--record", action="store_true", help="write data/results/calibration")
    parser.add_argument("-j", "--jobs", type=int, default=-1)
    options, faults = parser.parse_args(), 0
    print("| Chapter | Test | Simulated data | Measure | Rate | Runs | Seconds |\n|---|---|---|---|---|---|---|")
    for chapter in options.chapters:
        path = claims.RECORDED / "calibration" / f"{chapter}.csv"
        rates = dict(pd.read_csv(path, index_col="id").rate) if path.exists() else {}
        for id in options.only or cases(chapter):
            case, started = cases(chapter)[id], time.monotonic()
            parts = Parallel(options.jobs, "multiprocessing")(delayed(count)(chapter, id, k) for k in range(PARTS))
            for row, measure in case.rows.items():
                rates[row] = round(sum(part.count(measure) for part in parts) / case.runs, 4)
                wrong = case.used and not acceptable(chapter, row, measure, rates[row])
                faults += wrong
                rate = f"{rates[row]:.1%}{' OUT OF BOUNDS' if wrong else ''}"
                cells = (
                    chapter,
                    case.test,
                    case.simulated,
                    measure,
                    rate,
                    case.runs,
                    round(time.monotonic() - started),
                )
                print("|", " | ".join(map(str, cells)), "|", flush=True)
        if options.record:
            rows = [
                vars(case) | {"id": row, "measure": measure, "rate": rates[row]}
                for case in cases(chapter).values()
                for row, measure in case.rows.items()
                if row in rates
            ]
            pd.DataFrame(rows).drop(columns="trial").to_csv(path, index=False)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
