"""Finding the face on a textured mesh."""
