"""Reading a spatial study: its captures, its traps and its habitat."""
