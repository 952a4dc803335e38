"""Messages: exact samples of a posterior, for a receiver who knows a prior and a seed."""
