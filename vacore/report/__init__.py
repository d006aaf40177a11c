"""Findings for people: sentences, figures, the HTML report, the workbook and project files."""
