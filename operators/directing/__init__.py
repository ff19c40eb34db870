"""Directing a performance: teaching by example, aiming the eyes, listening, and seeing the face beside its footage."""
