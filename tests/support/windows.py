"""Telling Wine from Windows."""

import ctypes
import os

UNDER_WINE = os.name == "nt" and hasattr(ctypes.CDLL("ntdll"), "wine_get_version")
