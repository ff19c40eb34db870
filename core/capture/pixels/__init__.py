"""Refining a fit against the footage's pixels."""
