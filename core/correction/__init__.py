"""The artist's hand: pins on a take, and takes from clicks, tracks and other trackers' points."""
