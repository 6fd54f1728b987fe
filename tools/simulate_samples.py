"""Write the simulated sample sets: python tools/simulate_samples.py"""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parents[1] / "src" / "bathtub" / "data" / "sample_sets"

# As in the navy's records, each type was seen over one stretch of its life: its units, and their last observed ages.
COVERAGE = {"A": (7, 13, 23), "B": (26, 24, 35), "C": (43, 22, 36), "D": (19, 5, 11), "E": (4, 4, 6)}

# Each entry's column of sizes, its median rate over all plants, and how many plants have a record of it.
BOOK = {
    ("Motor-driven pump", "fails to start"): ("demands", 2e-3, 5),
    ("Motor-driven pump", "fails to run"): ("exposure (h)", 3e-5, 5),
    ("Diesel generator", "fails to start"): ("demands", 8e-3, 4),
    ("Diesel generator", "fails to run"): ("exposure (h)", 1e-3, 4),
    ("Motor-operated valve", "fails to open"): ("demands", 1e-3, 5),
    ("Motor-operated valve", "leaks"): ("exposure (h)", 5e-7, 3),
    ("Battery charger", "no output"): ("exposure (h)", 6e-6, 4),
    ("Heat exchanger", "plugged"): ("exposure (h)", 2e-6, 1),
}


def fleet(generator: np.random.Generator) -> pd.DataFrame:
    rows = []
    for kind, (units, earliest, latest) in COVERAGE.items():
        type_level, type_slope = generator.normal(0, 0.2, 2)
        for number in range(1, units + 1):
            last = min(generator.integers(earliest, latest + 1), 31)
            ages = np.arange(max(last - generator.integers(1, 12), 1), last + 1)
            bathtub = 16 + 34 * np.exp(-(((ages - 5) / 3.5) ** 2)) + 58 * (ages / 31) ** 5
            slope = type_slope + generator.normal(0, 0.5)
            means = bathtub * np.exp(type_level + generator.normal(0, 0.35) + slope * (ages - 16) / 15)
            counts = generator.poisson(means * generator.gamma(5, 1 / 5, ages.size))
            rows += [(kind, f"{kind}{number:02}", age, count) for age, count in zip(ages, counts, strict=True)]
    return pd.DataFrame(rows, columns=["type", "unit", "age", "failures"])


def ships(generator: np.random.Generator) -> pd.DataFrame:
    rates = {
        "Propulsion": lambda ages: 5 + 6 / ages + 9 * (ages / 20) ** 3,
        "Electrical": lambda ages: 4 + 0.1 * ages,
        "Sensors": lambda ages: 2 + 7 / ages,
        "Hull": lambda ages: 0.5 + 5 * (ages / 20) ** 2,
    }
    rows = []
    for kind, size in (("Frigate", 1.3), ("Corvette", 1.0), ("Patrol", 0.7)):
        for number in range(1, 9):
            last = generator.integers(6, 21)
            ages = np.arange(max(last - 9, 1), last + 1)
            shared = size * generator.lognormal(0, 0.2) * generator.gamma(8, 1 / 8, ages.size)
            for name, rate in rates.items():
                counts = generator.poisson(shared * generator.lognormal(0, 0.15) * rate(ages))
                rows += [(kind, f"{kind[0]}{number}", age, name, n) for age, n in zip(ages, counts, strict=True)]
    return pd.DataFrame(rows, columns=["type", "unit", "age", "subsystem", "failures"])


def one_shot(generator: np.random.Generator) -> pd.DataFrame:
    ages, tested = np.array([2, 4, 6, 8, 10, 12, 15, 18, 20]), np.array([40, 40, 40, 40, 50, 50, 30, 30, 30])
    failed = generator.binomial(tested, -np.expm1(-((ages / 30) ** 2.2)))
    return pd.DataFrame({"age (years)": ages, "tested": tested, "failed": failed})


def pumps(generator: np.random.Generator) -> pd.DataFrame:
    vendors = np.repeat(["Acme", "Borg"], 40)
    seals = 30_000 * generator.weibull(0.7, vendors.size)
    bearings = np.where(vendors == "Acme", 6000, 7800) * generator.weibull(4, vendors.size)
    running = generator.uniform(3000, 10_000, vendors.size)
    ends = np.array([seals, bearings, running])
    modes = np.array(["Seal", "Bearing", ""])[ends.argmin(axis=0)]
    hours = np.ceil(ends.min(axis=0)).astype(int)
    return pd.DataFrame({"time (h)": hours, "failed": (modes != "").astype(int), "group": vendors, "mode": modes})


def repairs(generator: np.random.Generator) -> pd.DataFrame:
    rows = []
    for kind, shape, scale in (("Screw", 1.0, 520), ("Piston", 1.8, 620)):
        for number in range(1, 9):
            end = generator.integers(1200, 2600)
            start = max(end - 2190, 0)  # the log was begun six years ago
            first, last = (np.array([start, end]) / scale) ** shape
            count = generator.poisson(generator.gamma(8, 1 / 8) * (last - first))
            days = np.ceil(scale * np.sort(generator.uniform(first, last, count)) ** (1 / shape)).astype(int)
            events = [(start, "Start"), *((day, "Failure") for day in days), (end, "End")]
            rows += [(f"{kind[0]}-{number}", kind, day, event) for day, event in events]
    return pd.DataFrame(rows, columns=["unit", "type", "days", "event"])


def data_book(generator: np.random.Generator) -> pd.DataFrame:
    def rounded(value: float) -> float:
        return float(f"{value:.2g}")

    rows = []
    for (component, mode), (size_name, median, plants) in BOOK.items():
        entry = {"component": component, "failure mode": mode}
        for letter in "ABCDE"[:plants]:
            rate = median * generator.lognormal(0, 0.6)
            size = int(rounded(generator.uniform(0.5, 6) / median))
            failures = generator.binomial(size, rate) if size_name == "demands" else generator.poisson(rate * size)
            rows.append(entry | {"source": f"Plant {letter}", "failures": failures, size_name: size})
        if plants in (3, 4):
            handbook = {"median": rounded(median * generator.lognormal(0, 0.9)), "error factor": 3}
            rows.append(entry | {"source": "Simulated handbook"} | handbook)
    whole = dict.fromkeys(["failures", "demands", "exposure (h)", "error factor"], "Int64")
    return pd.DataFrame(rows).astype(whole)


if __name__ == "__main__":
    pumps(np.random.default_rng(2028)).to_csv(FOLDER / "simulated_pumps.csv", index=False)
    one_shot(np.random.default_rng(2011)).to_csv(FOLDER / "simulated_one_shot.csv", index=False)
    data_book(np.random.default_rng(2003)).to_csv(FOLDER / "simulated_data_book.csv", index=False)
    fleet(np.random.default_rng(2020)).to_csv(FOLDER / "simulated_fleet.csv", index=False)
    ships(np.random.default_rng(2021)).to_csv(FOLDER / "simulated_ships.csv", index=False)
    repairs(np.random.default_rng(1974)).to_csv(FOLDER / "simulated_repairs.csv", index=False)
