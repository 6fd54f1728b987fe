"""Blocks within a system, mixtures and excesses, against closed forms, quadrature and simulation."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import bathtub
from bathtub import DataError, analyse_system
from family_oracles import even_sample, quietly, stopped_at
from trust.study import summary_of

LIVES = {
    "a": stats.weibull_min(1.5, scale=900),
    "b": stats.lognorm(0.6, scale=700),
    "c": stats.expon(scale=2500),
    "d": stats.weibull_min(3, scale=1200),
}
LOOSE = 0.02  # the tolerance of the GPH, which plays no part in the figures


def block(structure, *parts, **options):
    return {"structure": structure, "parts": parts, **options}


def analysed(structure="series", **options):
    return analyse_system(LIVES, structure, tolerance=LOOSE, **options)


def test_nested_blocks_have_the_closed_form():
    blocks = {"pair": block("parallel", "a", "train"), "train": block("series", "b", "c")}
    system = analysed(blocks=blocks, mission_time=400)
    a, b, c, d = (life.sf(400) for life in LIVES.values())
    pair = 1 - (1 - a) * (1 - b * c)
    assert system.distribution.sf(400) == pytest.approx(pair * d)
    parts = system.to_dataframe("parts")
    assert parts["importance"].tolist() == pytest.approx([(1 - b * c) * d, (1 - a) * c * d, (1 - a) * b * d, pair])
    assert parts["block"].tolist() == ["pair", "train", "train", ""]
    table = system.to_dataframe("blocks").set_index("block")
    assert table["reliability"].tolist() == pytest.approx([pair, b * c])
    assert table["importance"].tolist() == pytest.approx([d, (1 - a) * d])
    assert table["within"].tolist() == ["", "pair"]
    weakest = f"But block pair is the likeliest to have failed by then, with a chance of {1 - pair:.2g}."
    assert system.describe().endswith(f"d matters most. {weakest}")


COMBINE = {
    "series": lambda lives: np.min(lives, axis=0),
    "parallel": lambda lives: np.max(lives, axis=0),
    "standby": lambda lives: np.sum(lives, axis=0),
}
DRAWS = {name: life.rvs(200_000, random_state=seed) for seed, (name, life) in enumerate(LIVES.items())}


@settings(max_examples=10)
@given(*[st.sampled_from(list(COMBINE))] * 3)
def test_any_nesting_agrees_with_simulation(outer, middle, inner):
    def simulated(**forced):
        a, b, c, d = (np.broadcast_to(forced.get(name, draws), draws.shape) for name, draws in DRAWS.items())
        return COMBINE[outer]([COMBINE[middle]([COMBINE[inner]([a, b]), c]), d])

    system = analysed(outer, blocks={"inner": block(inner, "a", "b"), "middle": block(middle, "inner", "c")})
    age = np.median(simulated())
    assert system.distribution.sf(age) == pytest.approx(0.5, abs=0.005)
    expected = [np.mean(simulated(**{name: np.inf}) > age) - np.mean(simulated(**{name: 0}) > age) for name in LIVES]
    assert system.importance(age).iloc[0].tolist() == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("age", [3, 300, 3000])
def test_the_importance_within_a_waiting_block_agrees_with_quadrature(age):
    a, b, c, _ = LIVES.values()
    parts = {"a": a, "b": b, "c": c}
    system = analyse_system(parts, "standby", blocks={"pair": block("parallel", "a", "b")}, tolerance=LOOSE)
    expected, _ = integrate.quad(lambda used: a.cdf(age - used) * c.pdf(used), 0, age)
    assert system.importance(age)["b"].item() == pytest.approx(expected, rel=0.002)


def test_a_block_keeps_the_intervals_of_its_fitted_parts():
    fit = quietly(even_sample(LIVES["a"], 10), "weibull")
    parts = LIVES | {"a": fit, "b": fit}
    options = {"function": analyse_system, "tolerance": LOOSE, "mission_time": 300}
    nested = quietly(parts, blocks={"pair": block("parallel", "a", "b")}, **options)
    flat = quietly(parts, "paths", paths=[list("acd"), list("bcd")], **options)
    expected = summary_of(flat).loc["reliability"].tolist()
    assert summary_of(nested).loc["reliability"].tolist() == pytest.approx(expected, rel=1e-6)


def test_a_mixture_names_the_kind_that_fails_and_not_the_commonest():
    weak, sound = stats.expon(scale=100), stats.weibull_min(3, scale=5000)
    system = analyse_system(
        {"weak": weak, "sound": sound}, "mixture", shares={"sound": 0.8, "weak": 0.2}, tolerance=LOOSE
    )
    assert system.distribution.cdf([50, 4000]) == pytest.approx(
        0.2 * weak.cdf([50, 4000]) + 0.8 * sound.cdf([50, 4000])
    )
    assert system.describe().endswith("of the failures by then are of weak.")
    of_weak, of_sound = system._chart("densities").series
    assert of_weak.y == pytest.approx(0.2 * weak.pdf(of_weak.x))
    assert of_sound.y == pytest.approx(0.8 * sound.pdf(of_sound.x))


def test_an_excess_of_exponentials_has_the_closed_form():
    parts = {"use": stats.expon(scale=100), "life": stats.expon(scale=400), "other": LIVES["a"]}
    system = analyse_system(parts, "excess", pair=("life", "use"), mission_time=50)
    summary = summary_of(system)["estimate"]
    assert summary["outlasting_chance"] == pytest.approx(0.8)
    assert summary["mean_life"] == pytest.approx(0.8 * 400)
    assert summary["reliability"] == pytest.approx(0.8 * np.exp(-50 / 400))
    assert system.describe().startswith("life outlasts use by 320 on average")
    assert any("leaves out 'other'" in note for note in system.notes)


def test_an_excess_block_stands_for_its_parts_in_the_importance():
    system = analysed(blocks={"left": block("excess", "b", "a")}, mission_time=100)
    assert system.importance().iloc[0].isna().tolist() == [True, True, False, False]
    assert system.describe().endswith("left matters most.")


def test_an_excess_of_a_life_whose_data_end_early_warns():
    young = quietly(stopped_at(500, even_sample(LIVES["a"], 40)), "weibull")
    system = quietly({"young": young, "use": stats.norm(600, 50)}, "excess", function=analyse_system, tolerance=LOOSE)
    assert any("rests on whole lives" in warning for warning in system.warnings)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"blocks": ["a", "b"]}, "must map names to blocks"),
        ({"blocks": {"x": block("parallel", "a", "e")}}, "holds 'e', and there is no part"),
        ({"blocks": {"x": block("parallel", "a", "a")}}, "twice in block 'x'"),
        ({"blocks": {"x": block("series", "a"), "y": block("series", "a")}}, "in 'x' and 'y'"),
        ({"blocks": {"x": block("series", "y"), "y": block("series", "x")}}, "within itself"),
        ({"blocks": {"a": block("series", "b")}}, "both a part and a block"),
        ({"blocks": {"x": block("series")}}, "needs a list of the parts"),
        ({"blocks": {"x": block("parallel", "a", "b", k=2)}}, "belongs only to"),
        ({"blocks": {"x": block("k_out_of_n", "a", "b", k=3)}}, "Block 'x': k must be a whole number from 1 to 2"),
        ({"blocks": {"x": block("difference", "a", "b")}}, "structure of block 'x' must be"),
        ({"blocks": {"x": block("excess", "a", "b", "c")}}, "cannot have 3 parts"),
        ({"blocks": {"x": {"members": ["a"]}}}, "has the key 'members'"),
        ({"structure": "mixture", "shares": [20, 30, 40, 10]}, "sum to 100"),
        ({"structure": "mixture", "shares": {"a": 0.5, "b": 0.5}}, "one number for each of 'a', 'b', 'c' and 'd'"),
        ({"structure": "excess"}, "compares two parts, and there are 4"),
        ({"structure": "excess", "pair": ["a", "a"]}, "two different parts"),
        ({"structure": "difference", "pair": ["a", "z"]}, "pair names 'z'"),
    ],
)
def test_an_arrangement_that_cannot_be_is_refused_with_its_cause(options, words):
    with pytest.raises(DataError, match=re.escape(words)):
        analysed(**options)


def diagram(system):
    """The rectangle of each frame and box, by its name."""
    picture = ElementTree.fromstring(system._insets()["block_diagram"]().html)
    shapes = {}
    for group in picture.iter("g"):
        x, y, width, height = (float(group.find("rect").get(side)) for side in ("x", "y", "width", "height"))
        shapes[group.findtext("title")] = (x, y, x + width, y + height)
    return shapes


def is_within(inner, outer):
    return outer[0] < inner[0] and outer[1] < inner[1] and inner[2] < outer[2] and inner[3] < outer[3]


def test_blocks_are_drawn_opened_out_within_their_frames():
    shapes = diagram(analysed(blocks={"<pair>": block("parallel", "a", "train"), "train": block("series", "b", "c")}))
    within = {name: {other for other in shapes if is_within(shapes[other], shapes[name])} for name in shapes}
    assert within["<pair>"] == {"a", "train", "b", "c"}
    assert within["train"] == {"b", "c"}
    assert shapes["a"][3] < shapes["train"][1]
    assert shapes["b"][2] < shapes["c"][0]


def test_a_part_that_is_a_system_is_drawn_opened_out_too():
    pump = stats.expon()
    named = analyse_system({"duty": pump, "spare": pump}, "standby")
    others = {"vote": bathtub.k_out_of_n(2, pump, pump, pump), "mix": bathtub.mixture([pump, pump], [0.25, 0.75])}
    shapes = diagram(analyse_system({"pumps": named, "net": bathtub.coherent_system({1: pump}, [[1]]), **others}))
    assert all(is_within(shapes[name], shapes["pumps"]) for name in ("duty", "spare", "switch"))
    assert all(is_within(shapes[name], shapes["vote"]) for name in ("vote 1", "vote 3", "2 of 3"))
    assert all(is_within(shapes[name], shapes["mix"]) for name in ("mix 2", "75%"))
    assert is_within(shapes["net 1"], shapes["net"])


@pytest.mark.parametrize(
    ("structure", "mean"), [("parallel", 1e6 + 1 - 1e6 / (1e6 + 1)), ("standby", 1e6 + 1), ("mixture", 500_000.5)]
)
def test_exact_parts_six_decades_apart_can_be_a_block(structure, mean):
    parts = {"fast": stats.expon(scale=1), "slow": stats.expon(scale=1e6), "other": stats.expon(scale=1e5)}
    system = bathtub.analyse_system(parts, blocks={"pair": {"structure": structure, "parts": ["fast", "slow"]}})
    assert system.blocks["pair"].mean() == pytest.approx(mean, rel=2e-4)  # that of a tabulated life


def test_an_exact_stress_may_lie_far_below_an_exact_strength():
    parts = {"strength": stats.expon(scale=1e7), "stress": stats.expon(scale=1)}
    assert bathtub.analyse_system(parts, "difference").failure_chance == pytest.approx(1e-7, rel=2e-3)


def test_a_yield_stress_is_a_strength_and_roles_that_look_swapped_are_warned_of():
    high = stats.expon(scale=400)
    low = stats.expon(scale=100)
    named = bathtub.analyse_system({"Applied stress": low, "Yield stress": high}, "difference")
    assert named.failure_chance == pytest.approx(0.2)
    with pytest.warns(bathtub.FitWarning, match="'Wind' was taken as the strength"):
        bathtub.analyse_system({"Wind": low, "Mast": high}, "difference")


def test_the_sentence_names_a_redundant_block_that_fails_more_often_than_the_most_important_part():
    parts = {"fan": stats.expon(scale=100), "spare": stats.expon(scale=100), "relay": stats.expon(scale=1e6)}
    blocks = {"Fans": {"structure": "parallel", "parts": ["fan", "spare"]}}
    sentence = bathtub.analyse_system(parts, blocks=blocks, mission_time=50).describe()
    assert sentence.endswith("But block Fans is the likeliest to have failed by then, with a chance of 0.15.")
    assert "relay matters most" in sentence
