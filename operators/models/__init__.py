"""Importing and building face models."""
