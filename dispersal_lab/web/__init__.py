"""The classroom page. Python computes whole runs; the modules in browser/ play them."""
