"""The system builder."""
