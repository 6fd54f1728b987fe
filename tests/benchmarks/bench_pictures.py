"""What the picture for a saved notebook adds to showing an estimator, beside making the estimator itself.

A person's cell does not wait for the picture, which follows after a second's rest. A program such as nbconvert does.
"""

import warnings

import bathtub
from measure import figure, median_ms, seconds
from widget_support import ESTIMATORS


def main():
    warnings.simplefilter("ignore")
    first = bathtub.GPHEstimator()
    _ = first.result
    figure("ms for a kernel's first picture, which may have to load matplotlib", 1000 * seconds(first._picture))
    for name in ESTIMATORS:
        make = getattr(bathtub, name)
        making = median_ms(lambda make=make: make().result)
        estimator = make()
        _ = estimator.result
        figure(f"ms for the picture of {name} (made in {making:.0f})", median_ms(estimator._picture), most=500)
