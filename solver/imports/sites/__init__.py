"""Lists of BS sites, from CSV and GeoJSON into a scenario."""
