"""The q-route bound: facility location, with shares from the cheapest walks that fit a vehicle."""
