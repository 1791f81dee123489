"""The public functions: each reads its data, runs its methods and returns a result."""
