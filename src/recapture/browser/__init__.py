"""The browser app: a thin front over the catalogue, which computes nothing itself."""
