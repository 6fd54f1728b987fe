"""A result keeps the call that made it, and its data keep their file's name."""

import pickle

import numpy as np
import pytest

import bathtub
from bathtub.text import number, percent

CALVIN = bathtub.samples.calvin()


def test_a_call_holds_every_setting_and_knows_which_were_changed():
    call = bathtub.fit_piecewise_weibull(CALVIN, 2, confidence_level=0.9, min_failures=4)._call
    assert call.function == "fit_piecewise_weibull"
    assert call.subject is CALVIN
    assert call.changed == {"segments": 2, "min_failures": 4}
    assert call.settings["method"] == "likelihood"


def test_a_call_does_not_change_with_the_callers_array_or_file(tmp_path):
    path = tmp_path / "pumps.csv"
    CALVIN.to_dataframe().to_csv(path, index=False)
    ages = np.array([7540.0])
    fit = bathtub.fit_piecewise_weibull(data=path, change_points=ages)
    ages[0] = 1
    path.unlink()
    call = pickle.loads(pickle.dumps(fit))._call
    assert call.changed == {"change_points": (7540,)}
    assert call.subject == CALVIN
    assert call.subject._name == "pumps.csv"


def test_an_iterator_reaches_both_the_function_and_the_record():
    study = bathtub.compare_phase_counts(CALVIN, iter([1, 2]), progress=lambda done, total: None)
    assert study.to_dataframe().phases.tolist() == [1, 2]
    assert pickle.loads(pickle.dumps(study))._call.changed == {"phases": (1, 2)}


def test_a_warning_points_at_the_users_line():
    with pytest.warns(bathtub.FitWarning) as caught:
        bathtub.fit_empirical(bathtub.Lifetimes([5, 9], [0, 0]))
    assert caught[0].filename == __file__


def test_only_a_file_or_a_sample_has_a_name():
    assert bathtub.read_lifetimes("time\n1\n2\n7")._name is None
    assert bathtub.read_lifetimes(CALVIN) is CALVIN
    assert bathtub.read_lifetimes(CALVIN, unit="h")._name == "Calvin's times (sample)"


@pytest.mark.parametrize(
    ("chance", "as_number", "as_percentage"),
    [(0.9997, "0.9997", "99.97%"), (0.9999986, "0.9999986", "99.99986%"), (0.993, "0.993", "99.3%"), (1, "1", "100%")],
)
def test_a_chance_near_one_keeps_its_distance_from_it(chance, as_number, as_percentage):
    assert number(chance, 3) == as_number
    assert percent(chance, 2) == as_percentage
