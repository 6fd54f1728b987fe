"""What holds for every result that is made from lifetimes."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bathtub
from bathtub import FitError, FitWarning, Lifetimes
from late_entry_support import WEIBULL, old_units
from support import observed

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")

FITS = {
    "average": bathtub.fit_lifetimes,
    "one_family": partial(bathtub.fit_lifetimes, family="lognormal"),
    "given_shape": partial(bathtub.fit_lifetimes, shape=2),
    "shape_prior": partial(bathtub.fit_lifetimes, priors={"shape_median": 2}),
    "kaplan_meier": bathtub.fit_empirical,
    "nelson_aalen": partial(bathtub.fit_empirical, method="nelson_aalen"),
    "piecewise": bathtub.fit_piecewise_weibull,
    "regression": partial(bathtub.fit_piecewise_weibull, segments=1, method="regression"),
    "gph": bathtub.fit_gph,
    "pwf_gph": partial(bathtub.fit_gph, target="piecewise_weibull"),
    "phase_type": partial(bathtub.fit_phase_type, phases=2),
    "bins": partial(bathtub.fit_phase_type, phases=2, bins=6),
    "em": partial(bathtub.fit_phase_type, phases=2, method="em", max_iterations=10),
    "moments": partial(bathtub.fit_phase_type, method="moments"),
    "comparison": partial(bathtub.compare_phase_counts, phases=[1, 2]),
}
each_fit = pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
DOUBT = "Column 'qty' may hold counts."


def doubtful_data():
    return Lifetimes(bathtub.samples.calvin().time, warnings=[DOUBT])


@each_fit
@settings(max_examples=4)
@given(seed=st.integers(0, 10_000))
def test_entry_at_zero_is_no_entry(fit, seed):
    data = observed(WEIBULL, 30, np.random.default_rng(seed), "random")
    plain = fit(data)
    from_new = fit(Lifetimes(data.time, data.failed, entry=np.zeros(len(data))))
    pd.testing.assert_frame_equal(from_new.to_dataframe(), plain.to_dataframe(), check_exact=True)
    assert from_new.notes == plain.notes


@each_fit
@settings(max_examples=25)
@given(
    rows=st.lists(
        st.tuples(st.integers(0, 9), st.integers(0, 9), st.sampled_from([0, 0, 0, 0, np.inf]), st.integers(1, 4)),
        min_size=1,
        max_size=14,
    ),
    width=st.sampled_from([0, 0, 1]),
)
def test_any_small_table_is_refused_or_gives_every_table_of_its_result(fit, rows, width):
    entry, duration, beyond, count = np.transpose(rows)
    lower = entry + np.where(np.isfinite(beyond) & (width == 0), duration + 1, duration)
    data = Lifetimes.from_intervals(lower, lower + beyond + width, count, entry=entry)
    try:
        result = fit(data)
    except FitError:
        return
    tables = [result.to_dataframe(name) for name in result.table_names]
    assert len(tables[0]) > 0
    assert "nan" not in result.describe()


@each_fit
def test_the_datas_warnings_are_issued_and_listed_once(fit):
    with pytest.warns(FitWarning) as issued:
        result = fit(doubtful_data())
    assert [str(warning.message) for warning in issued].count(DOUBT) == 1
    assert result.warnings.count(DOUBT) == 1
    assert result.notes.count(DOUBT) == 1


@each_fit
def test_an_unobserved_start_is_warned_of_and_survives_pickling(fit):
    result = pickle.loads(pickle.dumps(fit(old_units())))
    assert any("No unit was observed before age 50" in warning for warning in result.warnings)


@pytest.mark.parametrize(("data", "words"), [(doubtful_data(), DOUBT), (old_units(), "before age 50")], ids=repr)
def test_warnings_about_the_data_pass_through_a_chain_of_fits_and_systems(data, words):
    result = bathtub.fit_piecewise_weibull(data, segments=1)
    for fit in (FITS["phase_type"], FITS["gph"]):
        result = fit(result)
        assert any(words in warning for warning in result.warnings)
    system = bathtub.analyse_system({"left": result, "right": result, "valve": WEIBULL})
    (warning,) = (each for each in system.warnings if words in each)
    assert warning.startswith("Parts 'left' and 'right': ")
    outer = bathtub.analyse_system({"pair": system, "valve": WEIBULL})
    assert [each for each in outer.warnings if words in each] == [f"Part 'pair': {warning}"]


def test_a_fits_own_warnings_pass_to_a_system_but_not_to_an_approximation():
    part = bathtub.fit_piecewise_weibull(Lifetimes([50, 70, 90], [1, 1, 0]))
    assert part.warnings
    assert bathtub.analyse_system([part, WEIBULL]).warnings[0] == f"Part 'Part 1': {part.warnings[0]}"
    assert not set(bathtub.fit_phase_type(part, 2).warnings) & set(part.warnings)


def test_the_datas_warnings_do_not_make_a_number_of_phases_doubtful():
    assert not bathtub.compare_phase_counts(doubtful_data(), [2, 3]).to_dataframe().doubtful.any()
