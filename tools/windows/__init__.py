"""Running the tests and the zip on Windows' Python and bpy, under Wine."""
