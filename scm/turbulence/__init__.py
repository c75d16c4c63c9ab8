"""The turbulence statistics of runs and towers."""
