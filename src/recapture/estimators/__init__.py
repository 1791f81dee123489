"""The classical methods: pure functions from a batch of studies to blocks of estimates.

Degenerate counts give NaN or infinity, which become `not_estimable`, so callers silence NumPy's warnings.
Modules that say `import scipy` leave `scipy.special` unloaded until it is used, which Jolly-Seber never needs.
"""
