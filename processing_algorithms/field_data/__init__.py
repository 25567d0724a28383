"""Field data: from the crews' records to observations on reaches."""
