"""The simulations behind docs/trust.md. Each module of a topic lists its own in ``STUDIES``."""
