"""The last stage: could a column that was left unused, or a pattern in the histories, change the answer?

Each check only reads. It looks at one column's values beside what the rows were taken for. A header matters only in
that it can clear a column, as "crew" does, or make its meaning plain, as "clipped" does.
"""
