"""The search for routes of low reduced cost. Vertex 0 is the depot, and customers count from 1.

The labelling kernels and their helpers must share this folder, as the checksum of their cache covers it.
"""
