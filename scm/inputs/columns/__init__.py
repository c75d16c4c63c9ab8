"""Which quantity each of a file's columns holds, at what height, and which columns are used.

`words`, `levels` and `names` read a name. `meanings` adds the file's attributes and the user's
options. `choice` picks among a tower's instruments, and `simulations` among a model's variables.
"""
