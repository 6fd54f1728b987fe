"""The fitting core: one subpackage for each kind of data."""
