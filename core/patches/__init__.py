"""A tracker that is trained on one performer: Wang's Active Shape Model."""
