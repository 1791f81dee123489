"""One module for each analysis, holding its `ANALYSIS`. Each is found by being here, and loads no heavy library."""
