"""The third stage: from settled roles to a study, with a record of what was found on the way."""
