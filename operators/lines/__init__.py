"""A part of a video, the lines of a long recording, folders of files, and exporting for a game engine."""
