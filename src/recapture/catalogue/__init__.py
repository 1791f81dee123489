"""What the product offers, as plain data. The command line and the app are built from it; it loads no heavy library."""
