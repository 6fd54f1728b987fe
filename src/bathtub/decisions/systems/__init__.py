"""The analysis of a system, and its charts."""
