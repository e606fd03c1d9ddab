"""Judging what a method claims against brute force, and shrinking the instance on which it is wrong."""
