"""The fleet estimator, with a tab each for curves, priors, spares, subsystems, validation, splines and smoothing."""
