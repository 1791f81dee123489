"""Spatial capture-recapture (Borchers and Efford 2008)."""
