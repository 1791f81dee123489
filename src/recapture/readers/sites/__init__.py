"""A table with one row a site, joined to the catches so that its columns serve as the data's own."""
