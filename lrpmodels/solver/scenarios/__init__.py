"""The search for one set of depots over many days. Start at `race.py`."""
