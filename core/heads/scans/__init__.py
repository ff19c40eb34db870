"""A rigged head from scans."""
