"""Lab sheets: the CSV and .xlsx files in which people fill in the results of experiments."""
