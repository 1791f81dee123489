"""One figure for each kind of study. Matplotlib is used without pyplot, so that figures can be drawn on any thread."""
