"""Field data as arrays. Each class holds many studies at once, one along the first axis of every array."""
