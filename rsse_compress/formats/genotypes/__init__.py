"""Files of genotypes, each read by its own specification. Errors fall on calls alone."""
