"""Made-up cohorts in each format of genotypes, and a check of restored files by the real tools."""
