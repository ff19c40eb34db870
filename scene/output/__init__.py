"""Export and rendering."""
