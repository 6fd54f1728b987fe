"""The headers of a list of parts, and the words in its cells."""

import re

from ....data.reading.headers import Vocabulary, plain, words_in

PARTS = Vocabulary(
    {
        "part": "part, parts, name, part name, component, component name, item, item name, equipment, "
        "부품, 부품명, 기기",
        "family": "family, distribution, dist, life distribution, failure distribution, 분포",
        "shape": "shape, shape parameter, weibull shape, shape beta, shape β, slope, weibull slope, 형상모수",
        "beta": "beta, β, weibull beta, weibull β",
        "alpha": "alpha, α",
        "scale": "scale, scale parameter, weibull scale, eta, η, scale eta, scale η, weibull eta, weibull η, "
        "characteristic life, 척도모수",
        "threshold": "threshold, location parameter, gamma, γ, failure free time, 위치모수",
        "mean": "mean, mean life, mtbf, mttf, average life, 평균, 평균수명",
        "std": "std, sd, std dev, stdev, standard deviation, 표준편차",
        "median": "median, median life, b50, b50 life, 중앙값",
        "b10": "b10, b10 life, l10, l10 life, l10h",
        "mu": "mu, μ, log mean, meanlog, mean of log",
        "sigma": "sigma, σ, σ of log, sigma of log, log sd, log std, sdlog",
        "rate": "rate, failure rate, hazard rate, lambda, λ, fit, fits, fpmh, 고장률, 고장율",
        "unit": "unit, time unit, unit of time, 단위",
        "quantity": "quantity, qty, count, copies, number of parts, number of units, no of parts, no of units, no off, "
        "number off, number used, qty used, number installed, qty installed, installed, n, 수량",
        "needed": "needed, required, number needed, number required, no needed, no required, k",
        "redundancy": "redundancy, voting, 중복",
        "block": "block, parent, parent block, within, subsystem, assembly, 블록",
        "structure": "structure, block structure, arrangement, configuration, config, architecture, logic, 구조",
        "share": "share, shares, proportion",
    },
    hints={"part": "tag, id, description", "block": "group", "unit": "units"},
)
PARAMETERS = ("shape", "beta", "alpha", "scale", "threshold", "mean", "std", "median", "b10", "mu", "sigma", "rate")

# What stands before the unit in the header of a rate: "Failure rate per 1e6 h", "λ (1/h)", "Failures/year".
NAME_OF_RATE = re.compile(
    r"(?:(?:failure|hazard)[ _]?)?rate|(?:lambda|λ)(?:[ _]?p\b)?|failures(?=\s*(?:per\b|/))|고장[률율]", re.IGNORECASE
)
# Names of families that mean nothing else in a list of parts, unlike "normal" and "constant".
FAMILY_WORD = re.compile(r"weibull|log-?normal|exponential", re.IGNORECASE)

_FAMILIES = {
    "weibull": "weibull weibul 와이블",
    "exponential": "exponential exp expon constant constantrate 지수",
    "lognormal": "lognormal lognorm 대수정규 로그정규",
    "normal": "normal norm gaussian 정규",
    "gamma": "gamma 감마",
    "loglogistic": "loglogistic",
}
_FAMILY_OF = {word: family for family, words in _FAMILIES.items() for word in words.split()}
# Words beside a family's name that add nothing to what the row's parameters say, as in "Weibull 2P".
_IDLE_WORDS = {"1", "2", "3", "two", "three", "p", "parameter", "distribution", "threshold", "with", "a"}

_STRUCTURES = {
    "series": "series serial inseries none simplex 직렬",
    "parallel": "parallel inparallel active activeparallel activeredundancy hotstandby 병렬",
    "standby": "standby coldstandby dutystandby 대기",
    "mixture": "mixture mix",
    "k_out_of_n": "koutofn kofn koon voting",
}
_STRUCTURE_OF = {word: structure for structure, words in _STRUCTURES.items() for word in words.split()}
_VOTING = re.compile(r"(\d+)[\s-]*(?:oo|of|out[\s-]*of|/)[\s-]*(\d+)", re.IGNORECASE)


def family_named(cell: str) -> str | None:
    words = [word for word in words_in(cell) if word not in _IDLE_WORDS]
    return _FAMILY_OF.get("".join(words).removesuffix("분포"))


def structure_named(cell: str) -> str | None:
    return "k_out_of_n" if voting_in(cell) else _STRUCTURE_OF.get("".join(words_in(cell)))


def voting_in(cell: str) -> tuple[int, int] | None:
    """Return k and n of a cell such as "2oo3" or "2 out of 3"."""
    found = _VOTING.fullmatch(plain(cell))
    return None if found is None else (int(found[1]), int(found[2]))
