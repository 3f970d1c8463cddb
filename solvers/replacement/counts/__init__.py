"""The expected number of failures by a given operating time, under each kind of repair."""
