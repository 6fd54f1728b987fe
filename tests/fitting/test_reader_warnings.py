"""A reader's doubt reaches every result that is made from its data."""

import pytest

import bathtub
from bathtub import samples

DOUBT = "Column 'x' may count the units."


def doubted(data):
    rows = dict(data.to_dataframe().items())
    return type(data)(**rows, warnings=[DOUBT])


LOG = bathtub.RepairLog(list("aaabbb"), [1, 4, 9, 2, 3, 7], end=12, time_unit="years", warnings=[DOUBT])
RESULTS = {
    "lifetimes": lambda: bathtub.fit_lifetimes(doubted(samples.calvin())),
    "groups": lambda: bathtub.compare_groups(doubted(samples.simulated_pumps())),
    "modes": lambda: bathtub.fit_failure_modes(doubted(samples.simulated_pumps())),
    "empirical": lambda: bathtub.fit_empirical(doubted(samples.calvin())),
    "piecewise": lambda: bathtub.fit_piecewise_weibull(doubted(samples.calvin())),
    "gph": lambda: bathtub.fit_gph(doubted(samples.calvin())),
    "phase-type": lambda: bathtub.fit_phase_type(doubted(samples.calvin()), 2),
    "gaps": lambda: bathtub.fit_empirical(LOG.gaps()),
    "log": lambda: bathtub.fit_fleet(LOG),
    "repairs": lambda: bathtub.fit_repairs(LOG),
    "fleet": lambda: bathtub.fit_fleet(doubted(samples.simulated_fleet())),
    "spares": lambda: bathtub.fit_fleet(doubted(samples.simulated_fleet())).spares(),
    "life cycle": lambda: bathtub.fit_life_cycle(doubted(samples.simulated_fleet()), phases=3),
    "empirical Bayes": lambda: bathtub.fit_empirical_bayes(doubted(samples.boeing720())),
    "two-stage Bayes": lambda: bathtub.fit_two_stage_bayes(doubted(samples.boeing720())),
    "data book": lambda: bathtub.compile_data_book(doubted(samples.boeing720()), n_jobs=1),
    "one-shot": lambda: bathtub.fit_one_shot(doubted(samples.simulated_one_shot())),
}


@pytest.mark.parametrize("name", RESULTS)
def test_the_result_carries_the_warning_and_issues_it(name):
    with pytest.warns(bathtub.FitWarning) as issued:
        result = RESULTS[name]()
    assert result.warnings.count(DOUBT) == 1
    assert DOUBT in " ".join(str(warning.message) for warning in issued)
