"""Lists of BS sites, from tables and map files into a scenario."""
