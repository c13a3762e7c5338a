"""Reading, saving and exchanging spectra and results."""
