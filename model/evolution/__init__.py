"""Our extension of the paper’s single year: generations, and invasion."""
