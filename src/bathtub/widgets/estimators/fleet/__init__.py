"""The fleet estimator, with a tab each for curves, priors, spares and validation."""
