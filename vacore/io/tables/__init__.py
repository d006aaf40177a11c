"""Bytes to a table of text, and back: encodings, delimiters, workbooks, R, Stata and SPSS."""
