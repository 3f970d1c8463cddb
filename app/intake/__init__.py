"""Readers that turn uploaded files into requests."""
