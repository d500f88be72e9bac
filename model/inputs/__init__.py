"""Readers of what users give: maps, class tables, sites and strategies."""
