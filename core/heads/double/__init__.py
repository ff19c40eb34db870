"""What makes a head a double: its hair and its bust."""
