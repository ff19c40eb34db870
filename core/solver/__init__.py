"""Terms, robust losses, bounds, the Gauss-Newton loop and bundle adjustment."""
