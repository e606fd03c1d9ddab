"""The search of a tight instance: one with few links, a full fleet, or depots with no room to spare."""
