"""The parameter tables: their points, their fits, and the files and figures made of them."""
