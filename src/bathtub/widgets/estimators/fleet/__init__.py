"""The fleet estimator, with a page each for curves, priors, spares and validation."""
