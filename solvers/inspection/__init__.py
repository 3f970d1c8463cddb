"""Hidden failures: when to inspect, and what to do about what is found."""
