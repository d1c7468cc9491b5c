"""The five reproductions, a folder each, and in `stand_ins` the methods as their authors may have run them.

A paper's `__init__.py` says which function makes which of its tables, figures and claims. Its data passes through
the same modules in every folder:

grid          Lists the cells to run. Each names a measure: a function that turns one replicate into raw rows.
tables        Turns the raw rows into tables, most of which are named after a table or figure of the paper.
claims        Sets what the paper says beside what the tables hold.
conclusions   Has the paper's main conclusions in our own words. A claim may support one of them.
figures       Draws the tables.

`bounded_kriging` is the model that two of them use. The pages in docs/studies
say how each paper is read where it is unclear.
"""
