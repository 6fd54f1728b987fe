"""A long data book with bad entries in it."""

import numpy as np
import pandas as pd

UNREADABLE = "Part 7"
UNFITTABLE = "Part 3"


def long_book(entries):
    """Entries of two plants each. One has a word for a count, and in one every source is switched off."""
    generator = np.random.default_rng(17)
    numbers = np.repeat(np.arange(entries), 2)
    table = pd.DataFrame(
        {
            "component": [f"Part {number}" for number in numbers],
            "source": ["A", "B"] * entries,
            "failures": (1 + generator.poisson(3, numbers.size)).astype(object),
            "exposure": generator.integers(100, 9000, numbers.size),
            "unit": np.where(numbers % 4 == 1, "demands", "hours"),
            "weight": 1,
        }
    )
    table.loc[table.component == UNREADABLE, "failures"] = "several"
    table.loc[table.component == UNFITTABLE, "weight"] = 0
    return table
