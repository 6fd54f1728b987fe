"""One module or subpackage for each estimator: its settings and its controls."""
