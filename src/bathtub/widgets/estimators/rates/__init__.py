"""The two estimators of rates."""
