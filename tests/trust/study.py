"""What a study is, how it is run, and its table."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import joblib
import numpy as np
import pandas as pd

from bathtub.context import muted

_BATCH = 20  # samples in a task


@dataclass(frozen=True, kw_only=True)
class Study:
    """A method, tried on data from its own model and from departures from it.

    Attributes
    ----------
    trial : function of a case, a size and a random generator
        It simulates one data set, analyses it, and returns a mapping from the table's columns to what happened: true or
        false, or a share. A figure that does not apply is NaN.
    own_model, departures : mapping
        The cases, by the names of their rows.
    stated : mapping
        The percentage that the method states, for the columns that have one.
    sizes : tuple
        Each case is run at each of them, and a cell lists the results in this order.
    samples : int
        For each case and size.
    decimals : mapping
        For the columns that need any.
    """

    title: str
    trial: Callable
    own_model: Mapping
    departures: Mapping
    stated: Mapping
    sizes: tuple = (None,)
    samples: int = 400
    decimals: Mapping = field(default_factory=dict)

    @property
    def cases(self):
        return {**self.own_model, **self.departures}

    def outcomes(self, name, size, numbers):
        """Each sample has its own seed, so that no result depends on how the work is split."""
        case_seed = zlib.crc32(f"{name} {size}".encode())
        with muted():
            return [self.trial(self.cases[name], size, np.random.default_rng([case_seed, each])) for each in numbers]

    def measure(self, name, size=None, *, samples):
        """Return the percentages of one case, by column."""
        return _percentages(self.outcomes(name, size, range(samples)))

    def run(self, samples=None):
        """Return the percentages of every case and size, computed by the present backend of joblib."""
        numbers = range(samples or self.samples)
        batches = [numbers[first : first + _BATCH] for first in numbers[::_BATCH]]
        tasks = [(name, size, batch) for name in self.cases for size in self.sizes for batch in batches]
        results = joblib.Parallel()(joblib.delayed(self.outcomes)(*task) for task in tasks)
        outcomes = {}
        for (name, size, _), result in zip(tasks, results, strict=True):
            outcomes.setdefault((name, size), []).extend(result)
        return {key: _percentages(each) for key, each in outcomes.items()}

    def markdown(self, results):
        """Return the table of what `run` found. The rows of the method's own model are in bold."""
        columns = list(dict.fromkeys(column for each in results.values() for column in each.index))
        rows = [["Data", *columns], ["---"] * (len(columns) + 1)]
        if self.stated:
            rows.append(["*Stated*", *(f"*{self.stated[each]}*" if each in self.stated else "" for each in columns)])
        for name in self.cases:
            label = f"**{name}**" if name in self.own_model else name
            rows.append([label, *(self._cell(results, name, column) for column in columns)])
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)

    def _cell(self, results, name, column):
        values = [results[name, size].get(column, np.nan) for size in self.sizes]
        if np.isnan(values).all():
            return ""
        decimals = self.decimals.get(column, 0)
        return ", ".join("–" if np.isnan(value) else f"{value:.{decimals}f}" for value in values)


def _percentages(outcomes):
    return 100 * pd.DataFrame(outcomes).astype(float).mean()


def holds(table, truth):
    """Return whether the truth lies between the ``lower`` and ``upper`` of a row, or of each row of a table."""
    return (table["lower"] <= truth) & (truth <= table["upper"])


def summary_of(result):
    return result.to_dataframe().set_index("quantity")
