"""All that concerns Numba, and the cache of machine code."""
