"""The fast engine: the Mesa model again, compiled, for many animats at once."""
