"""`Result`: its file, choosing from it, tables and plots."""
