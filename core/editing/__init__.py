"""Editing takes and faces. `cleanup.edited` makes a `settings.Cleanup` on a take."""
