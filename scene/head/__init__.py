"""The generated head as an object."""
