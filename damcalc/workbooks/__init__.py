"""Audit workbooks, and the commands that fill and verify workbooks."""
