"""report.html, for any kind of study."""
