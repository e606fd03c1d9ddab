"""Answers as people get them: plots, GeoJSON, result files, tables, LaTeX and the HTML report."""
