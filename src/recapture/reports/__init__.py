"""From an outcome to text, data files, figures and pages."""
