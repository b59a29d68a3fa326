"""The EM loop, its incidences and latency, and the fitted model, all on checked and sorted data."""
