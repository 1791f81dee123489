"""The second stage: which layout a table has, and which column plays which role."""
