"""Tables of lives, repairs and wear readings, as requests of the fit routes."""
