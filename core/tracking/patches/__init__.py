"""Wang's tracker, which is trained on one performer."""
