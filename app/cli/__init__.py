"""The `skyslot` command: one module per subcommand."""
