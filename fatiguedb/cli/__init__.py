"""The command line, built from the declared operations. Each command imports what it uses."""
