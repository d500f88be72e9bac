"""The kinds of study, a folder each. `dispersal_lab.registry` lists them."""
