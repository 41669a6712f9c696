# The same kernel, which setup.py compiles for wider vectors.
include "_core.pyx"
