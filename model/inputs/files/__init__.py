"""Any file: decoding, tables and workbooks, archives, and where an input came from."""
