"""Tables in, tables out: containers give text cells, and layouts give them meaning."""
