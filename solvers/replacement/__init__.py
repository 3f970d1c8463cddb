"""When to replace, overhaul or stop repairing one unit: models priced by their renewal cycle."""
