"""Families that each live in one module: the likelihood, the layout that it reads, and the public function."""
