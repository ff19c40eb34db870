"""Measuring a face in pictures: its landmarks, who it is and what hides it."""
