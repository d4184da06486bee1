"""Soft rows: an array in which each row carries the LDPC syndrome of the row below it.

Pools and blocks with correction are both made of them. See docs/soft-rows.md.
"""
