"""A million rows, clean and untidy, beside pandas.read_csv on the clean file."""

import io
from functools import partial

import numpy as np
import pandas as pd

import bathtub
from measure import figure, paired_ratio

ROWS = 10**6
BETWEEN = {
    "clean": ([], 1),
    "one blank row": ([""], 1),
    "one comment": (["# checked by the night shift"], 1),
    "1000 each of blank, comment and totals rows": (["", "# next page", "Subtotal{0}512"], 1000),
    "100,000 blank rows": ([""], 100_000),
}


def untidy(clean, between, places):
    """The file with those rows at evenly spaced places."""
    lines = clean.split(b"\n")
    step = len(lines) // (places + 1) + 1
    joint = "\n".join(["", *between, ""]).encode()
    return joint.join(b"\n".join(lines[start : start + step]) for start in range(0, len(lines), step))


def compare(name, table, cases, **options):
    clean = table.to_csv(index=False, **options).encode()
    for case in cases:
        between, places = BETWEEN[case]
        content = untidy(clean, [row.format(options.get("sep", ",")) for row in between], places)
        assert bathtub.read_lifetimes(content).units == len(table)
        ours, ratio = paired_ratio(
            partial(bathtub.read_lifetimes, content), lambda: pd.read_csv(io.BytesIO(clean), **options)
        )
        figure(f"{name}, {case} ({ours:.0f} ms): times read_csv", ratio, most=3)


def main():
    generator = np.random.default_rng(0)
    numbers = pd.DataFrame({"time": (1000 * generator.weibull(2, ROWS)).round(2)})
    numbers["failed"] = generator.integers(2, size=ROWS)
    words = numbers.assign(failed=np.where(numbers.failed, "F", "S"))
    export = words.assign(
        serial=[f"SN{row:07}" for row in range(ROWS)],
        vendor=generator.choice(["Acme", "Borg"], ROWS),
        cost=generator.integers(100, 4000, ROWS),
    )
    with_totals = list(BETWEEN)[3:4]
    compare("Numbers", numbers, BETWEEN)
    compare("F and S", words, with_totals)
    compare("Semicolons", words, with_totals, sep=";", decimal=",")
    compare("With serials, vendors and costs", export, with_totals)
    wide = pd.concat([numbers, numbers[: ROWS // 2]])
    wide = wide.assign(**{f"sensor {column}": generator.integers(10, 99, len(wide)) for column in range(18)})
    compare("1.5 million rows of 20 columns", wide, ["one comment"])
