"""The container as bytes: header, chunks, index and checksums. No coding theory."""
