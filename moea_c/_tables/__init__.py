"""Any labelled input in, arrays out."""
