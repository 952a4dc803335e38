"""From options to a plan: options, request, offers, plan."""
