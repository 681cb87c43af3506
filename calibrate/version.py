"""The version of the program, and of the files that it saves."""

VERSION = "1.1.0"
FORMAT_VERSION = 1
