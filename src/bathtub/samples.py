"""The sample data sets."""

from importlib.resources import files

from .data import Lifetimes, read_lifetimes

__all__ = ["calvin", "nelson_group6"]


def _lifetimes(name: str) -> Lifetimes:
    return read_lifetimes(files("bathtub.data").joinpath("sample_sets", f"{name}.csv").read_bytes())


def nelson_group6() -> Lifetimes:
    """Nelson's Group 6: 40 failures and 24 suspensions, from Table 6-1 of Kim & Yoon (1996).

    Examples
    --------
    >>> bathtub.samples.nelson_group6()
    <Lifetimes: 64 units, 40 failed, 24 suspended>
    """
    return _lifetimes("nelson_group6")


def calvin() -> Lifetimes:
    """Calvin's 49 simulated failure times, from Table 6-2 of Kim & Yoon (1996).

    Examples
    --------
    >>> bathtub.samples.calvin()
    <Lifetimes: 49 units, 49 failed>
    """
    return _lifetimes("calvin")
