"""The likelihood models: one engine, under thin families. As with the estimators, callers silence NumPy."""
