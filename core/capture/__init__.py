"""From footage or given points to a take."""
