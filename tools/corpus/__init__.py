"""What makes corpora/: samples, golden containers and the records of releases."""
