"""From removal series as they were read, to a survey: one series for every kind of animal at every site visit."""
