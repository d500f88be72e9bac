"""What all figures share: style, fonts, the base map, and drawing in parallel."""
