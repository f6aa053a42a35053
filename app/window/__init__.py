"""The main window: menus, docks, files and start-up."""
