"""The keys that a sounding gives: the `initial` profiles, and the `geostrophic` wind."""
