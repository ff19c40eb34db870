"""The command line. Each sub-command is one module of `commands`."""
