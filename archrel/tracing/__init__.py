"""Recording which functions a command's runs reach."""
