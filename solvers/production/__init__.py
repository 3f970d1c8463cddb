"""Production, quality and maintenance planned together."""
