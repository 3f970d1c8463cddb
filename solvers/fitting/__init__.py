"""Models fitted to records of failures, repairs and wear."""
