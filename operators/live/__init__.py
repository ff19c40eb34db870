"""Live capture, and training a tracker."""
