"""The street map beneath the scenario: its server, its tiles and their cache."""
