"""The one catalogue of worksheet functions."""
