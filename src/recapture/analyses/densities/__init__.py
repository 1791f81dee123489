"""The steps of `spatial`, between reading its tables and its result."""
