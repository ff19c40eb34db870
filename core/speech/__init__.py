"""Speech: the phones in a recording, and the mouth that they call for."""
