"""Named studies: what they hold, their history, and where they are kept."""
