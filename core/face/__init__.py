"""The domain: ARKit's channels, landmarks, rigs, heads and takes, and their files."""
