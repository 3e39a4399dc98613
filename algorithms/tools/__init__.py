"""The catalogue's tools, file to file: each reads, calls the science, and writes.

A tool's function takes a `Job` and its checked parameters by their lower-case names. Its
output paths are staged, so it can write them in any order and fail at any point.
"""
