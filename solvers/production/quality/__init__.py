"""A machine whose reject rate decides when it is maintained, with a buffer against its stops."""
