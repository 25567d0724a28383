"""Reading users' tables, whatever their field names and types, and making ours."""
