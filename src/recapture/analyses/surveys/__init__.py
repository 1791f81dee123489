"""The steps of the survey analysis: capture, each series' estimates, and their sums."""
