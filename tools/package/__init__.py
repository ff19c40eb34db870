"""Building the wheel's data and the extension's zips."""
