"""Case files and the other formats that give case keys."""
