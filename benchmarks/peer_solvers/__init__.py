"""The problems of peers.py, and one module for each solver, whose `runs(problem)` lists its runs
from coarse to fine: none where it does not apply.
"""
