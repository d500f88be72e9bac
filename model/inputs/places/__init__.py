"""Places on a map: release sites, from text, tables and GIS files."""
