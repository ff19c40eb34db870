"""One module for each sub-command.

Each has `add_parser(commands)`, which sets the default `run` to a function of the parsed options. A command that
runs threads of its own also sets `own_threads`. Heavy libraries are imported inside `run`, so that help is instant.
"""

from . import capture, convert, demo, keys, model, retarget

COMMANDS = (demo, capture, retarget, keys, convert, model)
