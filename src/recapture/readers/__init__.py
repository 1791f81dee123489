"""Bytes to table, table to roles, roles to study. All knowledge of encodings, layouts and header words is here."""
