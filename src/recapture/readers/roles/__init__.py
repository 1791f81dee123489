"""The second stage: which layout a table has, and which column plays which role.

A function that takes `Roles` only looks. One that takes a `Search` may give a column its role.
"""
