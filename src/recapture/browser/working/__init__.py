"""The work of reading and estimating, in processes of its own, which can be stopped at any moment."""
