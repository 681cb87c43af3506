"""Studies and problems as entries, from TOML, case files and the library."""
