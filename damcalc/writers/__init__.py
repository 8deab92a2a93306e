"""Results out as CSV and GeoJSON, with no partial file left behind."""
