"""The path step: one convex programme for all UAVs and slots, whose answer keeps every limit.

Its variables are the moves of the points, numbered `dimensions`·(n·K + k) + axis.
"""
