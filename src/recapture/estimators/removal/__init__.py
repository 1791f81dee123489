"""Removal estimators.

Symbols follow Gerdeaux (1987): k passes, total catch T, size N, chance of capture p = 1 - q. In place of his X
the code uses S = (k - 1)T - X, the passes that the captured animals escaped, so that kN - X - T = k(N - T) + S.
"""
