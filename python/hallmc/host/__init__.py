"""The machine and the process that a call runs in: cores, files, forks and global settings."""
