"""Two-sample estimates in strata. In each, M animals are marked, m of them recaptured, and u unmarked ones caught."""
