"""A million rows beside pandas.read_csv."""

import io
from functools import partial

import numpy as np
import pandas as pd

import bathtub
from measure import figure, median_ms


def main():
    generator = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"time": (1000 * generator.weibull(2, 10**6)).round(2), "failed": generator.integers(2, size=10**6)}
    )
    words = frame.assign(failed=np.where(frame.failed, "F", "S"))
    for name, table, options in (
        ("numbers", frame, {}),
        ("F and S", words, {}),
        ("semicolons", words, {"sep": ";", "decimal": ","}),
    ):
        content = table.to_csv(index=False, **options).encode()
        ours = median_ms(partial(bathtub.read_lifetimes, content))
        peer = median_ms(lambda content=content, options=options: pd.read_csv(io.BytesIO(content), **options))
        figure(f"A million rows, {name} ({ours:.0f} ms): times the cost of read_csv", ours / peer, most=3)
