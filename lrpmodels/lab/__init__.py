"""For judging methods, ours and anyone else's: audits, benchmarks, and the papers' experiments."""
