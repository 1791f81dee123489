"""Simulated studies, and study design."""
