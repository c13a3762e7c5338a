"""What labs report: the colorimetry of a source, and a photometer's spectral mismatch factor."""
