"""From a table to a validated type."""
