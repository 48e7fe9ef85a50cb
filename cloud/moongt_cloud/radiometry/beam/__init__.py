"""Fits a diffraction beam to a scan across a disc. Angles are in units of λ/D throughout.

A cut across the Moon cannot tell every aberration apart: some defocus looks much like some
astigmatism, which costs twice the gain. A search for the one best beam therefore jumps between
them from night to night. Instead, a `library` of plausible beams is weighed by how well each one's
`response` matches the scan, and the `posterior` mean is taken.
"""
