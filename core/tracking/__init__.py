"""From footage to points: decoding, detection, landmarks and optical flow."""
