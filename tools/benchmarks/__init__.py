"""Figures of accuracy, speed and memory, each beside a peer."""
