"""Speed, measured beside peers: `make bench`."""
